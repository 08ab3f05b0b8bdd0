"""Where the music comes from: annotated clips, archives, and Debian's games."""

from __future__ import annotations

import re
import shutil
import subprocess
import tarfile
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile

from ..cache import digest

SHORTEST_TRACK = 45.0  # seconds; shorter files are mostly sound effects


def read_beats(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The times and bar positions (0 where unknown) in a `.beats` file."""
    table = np.loadtxt(path, ndmin=2)
    positions = table[:, 1] if table.shape[1] > 1 else np.zeros(len(table))
    return table[:, 0], positions.astype(int)


def _music_in(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.suffix in (".ogg", ".opus", ".mp3"))


def soundtracks(work: Path) -> list[Path]:
    return _music_in(work / "soundtracks", "*/*")


def keep_music(tree: Path, folder: Path) -> None:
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


def keep_midi(tree: Path, folder: Path) -> None:
    for path in sorted(tree.rglob("*.mid")):
        if not path.is_symlink():
            shutil.move(path, folder / path.name)


def fetch(package: str, folder: Path, keep: Callable[[Path, Path], None]) -> None:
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


def unpack(archive: Path, work: Path) -> Path:
    """The one folder in a `.tar.xz` archive."""
    folder = work / "unpacked" / f"{archive.name.split('.')[0]}-{digest(archive)}"
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=work) as scratch, tarfile.open(archive) as opened:
            opened.extractall(scratch, filter="data")
            folder.parent.mkdir(exist_ok=True)
            next(path for path in Path(scratch).iterdir() if path.is_dir()).rename(folder)
    return folder
