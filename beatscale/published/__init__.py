"""The five papers' methods, as published. `auto` never runs them; docs/papers.md describes them."""

from __future__ import annotations

import functools

from ..detectors.detector import Detector

NAMES = (
    "cbd-2008", "tbd-2008", "pbd-2008", "cbd-huffman", "wang-2001", "davies-2006", "phase-slope",
)  # fmt: skip


@functools.cache
def methods() -> dict[str, Detector]:
    """By name. They load on first use, since the default call needs none of them."""
    from . import cbd_2008, cbd_huffman, davies_2006, pbd_2008, phase_slope, tbd_2008, wang_2001

    table: tuple[Detector, ...] = (
        cbd_2008.METHOD,
        tbd_2008.METHOD,
        pbd_2008.METHOD,
        cbd_huffman.METHOD,
        wang_2001.METHOD,
        davies_2006.METHOD,
        phase_slope.METHOD,
    )
    return dict(zip(NAMES, table, strict=True))
