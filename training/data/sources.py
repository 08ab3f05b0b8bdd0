"""The recordings: annotated clips with their validation split, and unlabelled game soundtracks."""

from __future__ import annotations

import re
import shutil
import subprocess
import tempfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import soundfile

# Debian packages with music. The Frets on Fire songs are test data and must never be listed.
SOUNDTRACKS = [
    "blobwars-data", "colobot-common-sounds", "drascula-music", "extremetuxracer-data",
    "freedroidrpg-data", "frozen-bubble-data", "gunroar-data", "hedgewars-data",
    "hyperrogue-music", "lincity-ng-data", "neverball-common", "neverball-data", "nexuiz-music",
    "singularity-music", "starfighter-data", "supertux-data", "supertuxkart-data",
    "torus-trooper-data", "trackballs-data", "tumiki-fighters-data", "ufoai-music",
    "wesnoth-1.16-music", "xmoto-data",
]  # fmt: skip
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


def _keep_music(tree: Path, folder: Path) -> None:
    for archive in sorted(tree.rglob("*.pk3")):
        if archive.is_file():
            with zipfile.ZipFile(archive) as opened:
                opened.extractall(archive.with_suffix(""))
    for path in sorted(tree.rglob("*.ogg")):
        if path.is_symlink() or re.search("voice|speech|ambien|effects", str(path), re.I):
            continue
        try:
            if soundfile.info(path).duration >= SHORTEST_TRACK:
                shutil.move(path, folder / path.name)
        except soundfile.LibsndfileError:
            continue


def fetch_soundtracks(work: Path) -> list[Path]:
    """Download and unpack the soundtracks, without installing their games."""
    debs = work / "debs"
    debs.mkdir(parents=True, exist_ok=True)
    for package in SOUNDTRACKS:
        folder = work / "soundtracks" / package
        if folder.exists():
            continue
        if not list(debs.glob(f"{package}_*.deb")):
            subprocess.run(["apt-get", "download", package], cwd=debs, check=True)
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            tree, music = Path(scratch, "tree"), Path(scratch, "music")
            subprocess.run(["dpkg", "-x", next(debs.glob(f"{package}_*.deb")), tree], check=True)
            music.mkdir()
            _keep_music(tree, music)
            folder.parent.mkdir(exist_ok=True)
            music.rename(folder)
    return sorted((work / "soundtracks").glob("*/*.ogg"))
