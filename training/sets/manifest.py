"""A data set's manifest: where its material comes from, on what terms, and its checksums.

A manifest is the JSON file beside the set's module. Its `files` are paths within the corpus, its
`installed` are what Debian packages install, and its `packages` are Debian packages that are
downloaded for their music. A file's checksum is the one that `sha256sum` prints. A folder's, and
that of a package's music, is the checksum of `sha256sum`'s lines for its files, sorted by name.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ..data import sources

FOLDER = Path(__file__).parent
TRAINS, VALIDATES = "training", "validation"


def checksum(path: Path) -> str:
    if path.is_file():
        return hashlib.sha256(path.read_bytes()).hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    lines = "".join(f"{checksum(path / name)}  {name}\n" for name in names)
    return hashlib.sha256(lines.encode()).hexdigest()


def read_manifest(name: str) -> dict[str, Any]:
    return dict(json.loads((FOLDER / f"{name}.json").read_text("utf-8")))


class Material:
    """Hands a data set its material, and refuses what differs from the manifest.

    With `pin`, it writes the checksums that it finds into the manifest instead.
    """

    def __init__(self, name: str, corpus: Path, work: Path, pin: bool = False) -> None:
        self.name, self.corpus, self._work, self._pin = name, corpus, work, pin
        self._manifest = read_manifest(name)
        self.checksums: dict[str, dict[str, str]] = {}  # of all that was handed out

    def _check(self, section: str, key: str, path: Path) -> Path:
        advice = f"{FOLDER / self.name}.json says where it comes from"
        if not path.exists():
            raise SystemExit(f"{path}: is missing; {advice}")
        found = self.checksums.setdefault(section, {})[key] = checksum(path)
        if not self._pin and found != self._manifest.get(section, {}).get(key):
            raise SystemExit(
                f"{path}: is not what the set {self.name} was pinned to; {advice}. "
                "To use it all the same, prepare with --pin"
            )
        return path

    def file(self, name: str) -> Path:
        """A file of the corpus."""
        return self._check("files", name, self.corpus / name)

    def recordings(self, folder: str, wanted: Callable[[Path], bool] = bool) -> list[Path]:
        """The Opus files in a folder of the corpus that are `wanted`, with their beats beside them.
        Unless the set is being pinned, the manifest lists them, so that none can be missing."""
        names: Iterable[str] = self._manifest.get("files", {})
        if self._pin:
            found = filter(wanted, sorted((self.corpus / folder).glob("*.opus")))
            names = [f"{folder}/{path.name}" for path in found]
        stems = [name.removesuffix(".opus") for name in names if name.endswith(".opus")]
        if not stems:
            raise SystemExit(f"the set {self.name} has no recordings in {self.corpus / folder}")
        for stem in stems:
            self.file(f"{stem}.beats")
        return [self.file(f"{stem}.opus") for stem in stems]

    def unpacked(self, name: str) -> Path:
        """The folder in the corpus's archive NAME.tar.xz."""
        return sources.unpack(self.file(f"{name}.tar.xz"), self._work)

    def installed(self, *paths: Path) -> None:
        for path in paths:
            self._check("installed", path.as_posix(), path)

    def packages(self, folder: str, keep: Callable[[Path, Path], None]) -> Path:
        """A folder with a folder for each of the manifest's packages, of the files that it kept."""
        for package in self._manifest["packages"]:
            sources.fetch(package, self._work / folder / package, keep)
            self._check("packages", package, self._work / folder / package)
        return self._work / folder

    def finish(self) -> None:
        if self._pin:
            text = json.dumps({**self._manifest, **self.checksums}, indent=2)
            (FOLDER / f"{self.name}.json").write_text(text + "\n", "utf-8")
