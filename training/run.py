"""What a training run is, and where it is kept.

A run trains one network. Its folder, WORK/runs/NAME, holds a whole model in the files that the
package has: the run's own weights, and the rest from its base. So a run can be scored as it would
ship. `installed-tbd`, `installed-tbd-bars` and `installed-tbd-live` name the package's networks.
"""

from __future__ import annotations

import contextlib
import json
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from beatscale.detectors.model import Model, read_model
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
    for_bars: bool = False  # a beat network's last run, which weighs the downbeats more
    bfloat16: bool = False  # faster for a large network, on processors that have it
    base: str | None = None  # the run that gives the rest of the model; else its parent, or ours


class Saved(NamedTuple):
    """A model on disk."""

    name: str  # of its run
    stem: str  # of its files: the detector's name, with LIVE after it for a live network
    folder: Path
    part: str = ""  # BARS if the run trained the model's bar network

    @property
    def detector(self) -> str:
        return self.stem.removesuffix(LIVE)

    @property
    def is_live(self) -> bool:
        return self.stem.endswith(LIVE)

    @property
    def weights(self) -> Path:
        return Path(store.weights_path(self.stem + self.part, str(self.folder)))

    @property
    def settings(self) -> Path:
        return Path(store.settings_path(self.stem, str(self.folder)))

    def model(self) -> Model:
        return read_model(self.detector, str(self.folder))

    def files(self) -> list[Path]:
        """All that make up the model."""
        found = sorted(self.folder.glob(f"{self.detector}[.-]*"))
        return [path for path in found if (LIVE in path.name) == self.is_live]


def run_folder(work: Path, name: str) -> Path:
    return work / "runs" / name


def installed(name: str) -> Saved:
    stem = name.removesuffix(store.BARS)
    return Saved(INSTALLED + name, stem, Path(store.WEIGHTS), name[len(stem) :])


def find(work: Path, name: str) -> Saved:
    if name.startswith(INSTALLED) and (saved := installed(name[len(INSTALLED) :])).weights.exists():
        return saved
    if not (path := run_folder(work, name) / DESCRIPTION).exists():
        raise SystemExit(f"{work} has no finished run called {name}")
    facts = json.loads(path.read_text())
    return Saved(name, facts["stem"], path.parent, facts["part"])


def check_name(name: str) -> None:
    if name.startswith((INSTALLED, ".")) or Path(name).name != name:
        raise SystemExit(f"a run cannot be called {name}")


@contextlib.contextmanager
def writing(saved: Saved, base: Saved, facts: Mapping[str, object]) -> Iterator[None]:
    """Fill a run's folder from its base, for the caller to add the run's own weights."""
    description = saved.folder / DESCRIPTION
    saved.folder.mkdir(parents=True, exist_ok=True)
    description.unlink(missing_ok=True)  # so that a folder half written is no finished run
    for path in base.files():
        shutil.copy(path, saved.folder)
    yield
    own = {"version": 1, "stem": saved.stem, "part": saved.part, **facts}
    description.write_text(json.dumps(own, indent=2) + "\n")
