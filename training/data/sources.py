"""Where the music comes from: annotated clips with their split, archives, and Debian's games."""

from __future__ import annotations

import re
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from ..cache import digest

# Debian packages with music. The Frets on Fire songs are test data and must never be listed.
SOUNDTRACKS = [
    "blobwars-data", "colobot-common-sounds", "drascula-music", "extremetuxracer-data",
    "freedroidrpg-data", "frozen-bubble-data", "gunroar-data", "hedgewars-data",
    "hyperrogue-music", "lincity-ng-data", "neverball-common", "neverball-data", "nexuiz-music",
    "singularity-music", "starfighter-data", "supertux-data", "supertuxkart-data",
    "torus-trooper-data", "trackballs-data", "tumiki-fighters-data", "ufoai-music",
    "wesnoth-1.16-music", "xmoto-data", "warzone2100-music", "naev-data", "widelands-data",
    "unknown-horizons", "flare-game", "megaglest-data", "warmux-data", "openclonk-data",
    "fillets-ng-data", "asc-music", "freecol",
]  # fmt: skip
ARRANGEMENTS = ["openttd-openmsx", "simutrans-data", "planetblupi-music-midi", "freedink-data"]
SHORTEST_TRACK = 45.0  # seconds; shorter files are mostly sound effects


def read_beats(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The times and bar positions (0 where unknown) in a `.beats` file."""
    table = np.loadtxt(path, ndmin=2)
    positions = table[:, 1] if table.shape[1] > 1 else np.zeros(len(table))
    return table[:, 0], positions.astype(int)


def is_validation(name: str) -> bool:
    """Whether a clip is held out. Clips cut from one recording fall on the same side."""
    recording = re.sub(r"^(jku_Media_\d+)_.*", r"\1", name)
    return zlib.crc32(recording.encode()) % 5 == 0


def _music_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.suffix in (".ogg", ".opus", ".mp3"))


def soundtracks(work: Path) -> list[Path]:
    return _music_in(work / "soundtracks", "*/*")


def _keep_music(tree: Path, folder: Path) -> None:
    for archive in sorted([*tree.rglob("*.pk3"), *tree.rglob("*.zip")]):
        if archive.is_file() and zipfile.is_zipfile(archive):
            with zipfile.ZipFile(archive) as opened:
                opened.extractall(archive.with_suffix(""))
    for path in _music_in(tree, "**/*"):
        if path.is_symlink() or re.search("voice|speech|ambien|effects", str(path), re.I):
            continue
        try:
            if soundfile.info(path).duration >= SHORTEST_TRACK:
                shutil.move(path, folder / path.name)
        except soundfile.LibsndfileError:
            continue


def _keep_midi(tree: Path, folder: Path) -> None:
    for path in sorted(tree.rglob("*.mid")):
        if not path.is_symlink():
            shutil.move(path, folder / path.name)


def _fetch(package: str, folder: Path, keep: Callable[[Path, Path], None]) -> None:
    """Download and unpack a game's package, without installing the game."""
    if folder.exists():
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parents[1]) as scratch:
        tree, kept = Path(scratch, "tree"), Path(scratch, "kept")
        subprocess.run(["apt-get", "-qq", "download", package], cwd=scratch, check=True)
        subprocess.run(["dpkg", "-x", next(Path(scratch).glob("*.deb")), tree], check=True)
        kept.mkdir()
        keep(tree, kept)
        kept.rename(folder)


def fetch_arrangements(work: Path) -> Path:
    """The folder that holds a folder of MIDI files for each package."""
    for package in ARRANGEMENTS:
        _fetch(package, work / "arrangements" / package, _keep_midi)
    return work / "arrangements"


def unpack(archive: Path, work: Path) -> Path:
    """The one folder in a `.tar.xz` archive."""
    folder = work / "unpacked" / f"{archive.name.split('.')[0]}-{digest(archive)}"
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=work) as scratch, tarfile.open(archive) as opened:
            opened.extractall(scratch, filter="data")
            folder.parent.mkdir(exist_ok=True)
            next(path for path in Path(scratch).iterdir() if path.is_dir()).rename(folder)
    return folder


def fetch_soundtracks(work: Path) -> list[Path]:
    for package in SOUNDTRACKS:
        _fetch(package, work / "soundtracks" / package, _keep_music)
    return soundtracks(work)
