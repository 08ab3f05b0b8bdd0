"""Paired differences between two models' scores, with 95% intervals."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .evaluate import FIGURES, Row, Table, markdown

RESAMPLES = 4000


class Difference(NamedTuple):
    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:+.3f} [{self.low:+.3f}, {self.high:+.3f}]"


def _pairs(before: list[Row], after: list[Row]) -> list[tuple[Row, Row]]:
    """Of the files that both models could read."""
    by_name = {row["name"]: row for row in after}
    return [(row, by_name[row["name"]]) for row in before if row["name"] in by_name]


def difference(before: list[Row], after: list[Row], figure: str) -> Difference | None:
    """By the bootstrap. Variants of one recording rise and fall together, so the recordings are
    drawn, and not the files. None where the figure applies to no file."""
    by_source: dict[str, list[float]] = {}
    for old, new in _pairs(before, after):
        if not np.isnan(change := new[figure] - old[figure]):
            by_source.setdefault(old["source"], []).append(change)
    if not by_source:
        return None
    sums, counts = np.array([(sum(own), len(own)) for own in by_source.values()]).T
    draws = np.random.default_rng(0).integers(len(sums), size=(RESAMPLES, len(sums)))
    low, high = np.quantile(sums[draws].sum(axis=1) / counts[draws].sum(axis=1), [0.025, 0.975])
    return Difference(float(sums.sum() / counts.sum()), float(low), float(high))


def comparison(before: Table, after: Table) -> str:
    cells = {}
    for name in before:
        found = {figure: difference(before[name], after[name], figure) for figure in FIGURES}
        count = len(_pairs(before[name], after[name]))
        cells[name] = count, {figure: str(one) for figure, one in found.items() if one}
    return markdown(cells)
