"""What a training run is, and where it is kept.

A run's folder, WORK/runs/NAME, holds a whole model in the files that the package has: the run's own
weights, and the rest from its parent or from the package. So a run can be scored as it would ship.
The name `installed-tbd`, `installed-tbd-live` and so on stands for the package's own model.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from beatscale.network import store

INSTALLED, LIVE = "installed-", "-live"
DESCRIPTION = "run.json"


class Run(NamedTuple):
    name: str
    detector: str
    steps: int
    shares: dict[str, float]  # of each data set in the batches
    shape: str | None = None  # of a new network: a name in `models.SHAPES`
    parent: str | None = None  # the run whose weights it starts from, in place of a shape
    teacher: str | None = None  # the run that labels what nobody has
    rate: float = 0.01
    dropout: float = 0.1
    seed: int = 0
    for_bars: bool = False  # a last run, which learns above all which beat is the first


class Saved(NamedTuple):
    """A model on disk."""

    name: str  # of its run
    stem: str  # of its files: the detector's name, with LIVE after it for a live network
    folder: Path

    @property
    def detector(self) -> str:
        return self.stem.removesuffix(LIVE)

    @property
    def is_live(self) -> bool:
        return self.stem.endswith(LIVE)

    @property
    def weights(self) -> Path:
        return Path(store.weights_path(self.stem, str(self.folder)))

    @property
    def settings(self) -> Path:
        return Path(store.settings_path(self.stem, str(self.folder)))

    def files(self) -> list[Path]:
        """All that make up the model."""
        found = sorted(self.folder.glob(f"{self.detector}[.-]*"))
        return [path for path in found if (LIVE in path.name) == self.is_live]


def run_folder(work: Path, name: str) -> Path:
    return work / "runs" / name


def installed(stem: str) -> Saved:
    return Saved(INSTALLED + stem, stem, Path(store.WEIGHTS))


def find(work: Path, name: str) -> Saved:
    if name.startswith(INSTALLED) and (saved := installed(name[len(INSTALLED) :])).weights.exists():
        return saved
    if not (path := run_folder(work, name) / DESCRIPTION).exists():
        raise SystemExit(f"{work} has no finished run called {name}")
    return Saved(name, json.loads(path.read_text())["stem"], path.parent)
