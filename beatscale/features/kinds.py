"""The kinds of row. Features carry their kind, and a network's weights name the kind that it hears.

The layouts are in csrc/features/rows.h, and the inputs that are made of them in
csrc/features/inputs/inputs.h.
"""

from __future__ import annotations

from typing import NamedTuple

from ..core.grid import GROUP
from ._kernels import BAND_ROW, SIDE_ROW
from .beats import BEAT_INPUTS, PITCH_CLASSES, PITCH_INPUTS
from .inputs import BAND_INPUTS, BAND_LAYOUT, HARMONY_INPUTS, SIDE_INPUTS, SIDE_LAYOUT


class Kind(NamedTuple):
    name: str
    layout: int
    width: int  # bytes in a row
    frame_inputs: int  # that a network gets for each frame
    harmony_inputs: int  # that a network gets for each group
    reach: int  # frames on either side of a frame that its inputs compare it with
    variations: tuple[str, ...]  # the names of the changes that training may make to the rows

    @property
    def has_bands(self) -> bool:
        """Whether the rows hold a spectrum."""
        return self.layout == BAND_LAYOUT

    def inputs(self, on_beats: bool) -> tuple[int, int]:
        """For each frame and for each group, as a beat network or a bar network takes them."""
        if on_beats:
            return PITCH_INPUTS * self.has_bands, BEAT_INPUTS * GROUP // PITCH_CLASSES
        return self.frame_inputs, self.harmony_inputs


# What a codec states about its spectrum, with no coefficient.
# Its inputs are standardised over six chunks of 64 frames on either side of the frame's own chunk.
SIDE = Kind("side", SIDE_LAYOUT, SIDE_ROW, SIDE_INPUTS, 0, 450, ("rare stretch", "unused fields"))
# Band levels from a codec's MDCT lines.
LINES = Kind("lines", BAND_LAYOUT, BAND_ROW, BAND_INPUTS, HARMONY_INPUTS, 80, ("stretch", "tone"))
# Band levels from FFTs of decoded audio.
SPECTRUM = LINES._replace(name="spectrum")

KINDS = {kind.name: kind for kind in (SIDE, LINES, SPECTRUM)}
