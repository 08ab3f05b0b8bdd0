"""The runs that make the package's models, and the data that each one sees."""

from __future__ import annotations

from typing import NamedTuple

from .run import Run

# Each set's share of the batches. Recordings get far more than their minutes, since they alone
# sound like users' music; the renderings bring the true levels and the rare meters.
LABELLED = {
    "annotated": 34.0, "machine": 17, "drummer": 12, "groove": 12, "pop909": 4, "lieder": 6,
    "jazz": 5, "folk": 1, "arranged": 5, "syncopated": 3, "blues": 6, "heavy": 6, "clicks": 2,
    "beatless": 3,
}  # fmt: skip
ALL = {**LABELLED, "annotated": 38, "soundtrack": 32}
# A beat network ends on the recordings, with enough of the rest that it does not forget them.
_END = {name: share * 0.6 for name, share in ALL.items()} | {
    "annotated": 70, "soundtrack": 25, "heavy": 8, "clicks": 10, "beatless": 10,
}  # fmt: skip
# A bar network soon knows the few annotated bars by heart. On bands, the teacher's bars for the
# soundtracks teach it nothing new.
BARS = {**LABELLED, "annotated": 26, "jazz": 10, "blues": 9, "heavy": 9, "clicks": 1}
_SIDE_BARS = {**BARS, "soundtrack": 20}
_LIVE = {**ALL, "beatless": 5}  # a live tracker must know when to keep quiet


class Join(NamedTuple):
    """The arguments of `join.join`."""

    name: str
    members: tuple[str, ...]
    base: str | None = None
    blend: bool = False


def _beats(name: str, parent: str, steps: int, ending: bool = False) -> Run:
    """Of a beat network that goes on from another, with the second teacher's labels."""
    detector, (shares, rate) = name[:3], (_END, 0.003) if ending else (ALL, 0.005)
    dropout = 0.02 if detector == "cbd" else 0.1
    return Run(name, detector, steps, shares, None, parent, "teacher-2", rate, dropout, 0, True)


def _bars(name: str, base: str, seed: int, shape: str = "bars") -> Run:
    """Longer runs do worse on recordings, so several short ones are joined."""
    return Run(name, name[:3], 4500, BARS, shape, None, "teacher-2", seed=seed, base=base)


# In an order in which each step comes after those that it names.
STEPS: list[Run | Join] = [
    Run("teacher-beats", "pbd", 5000, LABELLED, "medium", rate=0.02),
    Run("teacher", "pbd", 3000, LABELLED, "bars", base="teacher-beats"),
    Run("pbd-medium", "pbd", 13_000, ALL, None, "teacher-beats", "teacher", 0.012, for_bars=True),
    Run("pbd-large", "pbd", 13_000, ALL, "large", None, "teacher", 0.012, for_bars=True),
    Join("teacher-2", ("pbd-medium", "pbd-large"), "teacher"),
    _beats("pbd-medium-end", "pbd-medium", 2700, ending=True),
    _beats("pbd-large-end", "pbd-large", 3000, ending=True),
    Join("pbd-beats", ("pbd-medium-end", "pbd-large-end", "pbd-medium")),
    *(_bars(f"pbd-bars-{seed}", "pbd-medium", seed) for seed in range(3)),
    _bars("pbd-bars-3", "pbd-medium", 3, "bars-large"),
    Join("pbd", tuple(f"pbd-bars-{seed}" for seed in range(4)), "pbd-beats"),
    _beats("tbd-start", "pbd-medium", 7000),
    _beats("tbd-end", "tbd-start", 3500, ending=True),
    *(_bars(f"tbd-bars-{seed}", "tbd-start", seed) for seed in range(2)),
    Join("tbd", ("tbd-bars-0", "tbd-bars-1"), "tbd-end"),
    Run("cbd-start", "cbd", 30_000, ALL, "small", None, "teacher-2", 0.008, 0.02, for_bars=True),
    _beats("cbd-end", "cbd-start", 5500, ending=True),
    Run("cbd", "cbd", 9500, _SIDE_BARS, "bars", None, "teacher-2", dropout=0.05, base="cbd-end"),
    Run("tbd-live", "tbd", 12_000, _LIVE, "live-medium", None, "teacher"),
    Run("pbd-live", "pbd", 5000, _LIVE, None, "tbd-live", "teacher", 0.007),
    Run("cbd-live-beats", "cbd", 12_000, _LIVE, "live-small", None, "teacher", 0.008, 0.02),
    # Without this run, the network never learns positions: it gives all of them the same chance.
    Run("cbd-live", "cbd", 5000, _LIVE, None, "cbd-live-beats", "teacher-2", 0.008, 0.02, 0, True),
]
SHIPPED = ("cbd", "tbd", "pbd", "cbd-live", "tbd-live", "pbd-live")
