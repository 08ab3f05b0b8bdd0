"""The five papers' methods, as published. `auto` never runs them; docs/papers.md describes them.

Each paper has a module or folder, named for its authors. They share `series`, the type of their
features; `from_mp3` and `from_pcm`, which make series; and `bar_phase`.
"""

from __future__ import annotations

import functools

from ..detectors.detector import Detector

NAMES = (
    "cbd-2008", "tbd-2008", "pbd-2008", "cbd-huffman", "wang-2001", "davies-2006", "phase-slope",
)  # fmt: skip


@functools.cache
def methods() -> dict[str, Detector]:
    """By name. They load on first use, since the default call needs none of them."""
    from . import zhu_wang_huffman
    from .davies_plumbley_2006 import method as davies_plumbley
    from .holzapfel_stylianou import method as holzapfel_stylianou
    from .wang_vilermo_2001 import method as wang_vilermo
    from .zhu_wang_2008 import cbd, pbd, tbd

    table: tuple[Detector, ...] = (
        cbd.METHOD,
        tbd.METHOD,
        pbd.METHOD,
        zhu_wang_huffman.METHOD,
        wang_vilermo.METHOD,
        davies_plumbley.METHOD,
        holzapfel_stylianou.METHOD,
    )
    return {method.name: method for method in table}
