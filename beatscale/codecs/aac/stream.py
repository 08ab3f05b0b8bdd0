"""What AAC offers, whichever container it is in."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...media.decoders import has_ffmpeg
from ..granules import Costs, Envelopes, LineEnergies, LowBands
from ._reader import ENERGIES, LOW_BANDS
from .fields import Block, line_energies, low_bands

# Reading is slow, since a channel cannot be found without decoding those before it.
_LOW_COMPLEXITY_COSTS = Costs(reading=11.5, skipping=15, decoding=125)
_OTHER_PROFILES_COSTS = _LOW_COMPLEXITY_COSTS._replace(decoding=260)


class AacStream:
    """The part of a `CodedStream` that follows from the reader's records, which `blocks` gives."""

    has_envelopes = False

    @property
    def has_lines(self) -> bool:
        raise NotImplementedError

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, top_hertz: int = 1
    ) -> Iterator[Block]:
        """Records from a little before `start` to a little after `stop`."""
        raise NotImplementedError

    @property
    def costs(self) -> Costs:
        return _LOW_COMPLEXITY_COSTS if self.has_lines else _OTHER_PROFILES_COSTS

    def has_decoder(self) -> bool:
        return has_ffmpeg()

    def envelopes(self, start: float, stop: float) -> Iterator[Envelopes]:
        raise ValueError("AAC offers no envelopes")

    def line_energies(self, start: float, stop: float, top_hertz: int) -> Iterator[LineEnergies]:
        return map(line_energies, self.blocks(ENERGIES, start, stop, top_hertz))

    def low_bands(self, start: float, stop: float) -> Iterator[LowBands]:
        return map(low_bands, self.blocks(LOW_BANDS, start, stop))
