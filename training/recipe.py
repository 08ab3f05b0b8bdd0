"""The runs that make the package's models, and the data that each one sees."""

from __future__ import annotations

from .run import Run

# Each set's share of the batches. Recordings get far more than their minutes, since they alone
# sound like users' music; the renderings bring the true levels and the rare meters.
LABELLED = {
    "annotated": 34.0, "machine": 17, "drummer": 12, "groove": 12, "pop909": 4, "lieder": 6,
    "jazz": 5, "folk": 1, "arranged": 5, "clicks": 2, "beatless": 2,
}  # fmt: skip
ALL = {**LABELLED, "annotated": 38, "soundtrack": 32}
_LIVE = {**ALL, "beatless": 5}  # a live tracker must know when to keep quiet

# In an order in which each run's parent and teacher come before it.
RUNS = [
    Run("teacher", "pbd", 5000, LABELLED, "medium", rate=0.02),
    Run("pbd-beats", "pbd", 9000, ALL, None, "teacher", "teacher", 0.012),
    Run("cbd-beats", "cbd", 18_000, ALL, "small", None, "teacher", 0.008, 0.02),
    Run("tbd-beats", "tbd", 8000, ALL, None, "pbd-beats", "pbd-beats"),
    Run("pbd", "pbd", 4000, ALL, None, "pbd-beats", "pbd-beats", 0.006, for_bars=True),
    Run("cbd", "cbd", 5000, ALL, None, "cbd-beats", "pbd-beats", 0.004, 0.02, for_bars=True),
    Run("tbd", "tbd", 4000, ALL, None, "tbd-beats", "pbd-beats", 0.006, for_bars=True),
    Run("tbd-live", "tbd", 12_000, _LIVE, "live-medium", None, "teacher"),
    Run("pbd-live", "pbd", 5000, _LIVE, None, "tbd-live", "teacher", 0.007),
    Run("cbd-live-beats", "cbd", 12_000, _LIVE, "live-small", None, "teacher", 0.008, 0.02),
    # Without this run, the network never learns positions: it gives all of them the same chance.
    Run("cbd-live", "cbd", 5000, _LIVE, None, "cbd-live-beats", "pbd-beats", 0.008, 0.02, 0, True),
]
SHIPPED = ("cbd", "tbd", "pbd", "cbd-live", "tbd-live", "pbd-live")
