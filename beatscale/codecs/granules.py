"""The contract between a codec and what comes after it.

A granule is one step of a codec's MDCT. Times are seconds on the one clock, that of the samples
which `ffmpeg -i FILE` decodes from an undamaged file. A granule's time is the centre of its window.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ..core.arrays import Floats
from ..media.pcm import Decoder


class LineEnergies(NamedTuple):
    """Consecutive granules of one format. `energies` is valid until the next ones are asked for.

    The channels' energies are added, and one channel alone counts twice; 1.0 is a line at full
    scale. A granule that cannot be read repeats the one before it, so that damage is no onset.
    """

    energies: Floats  # [granule, line]; line k is centred on (k + 0.5) * line_width
    line_width: float  # Hz
    time: float  # of the first granule
    period: float  # seconds from one granule to the next
    stepped: bool = False  # each holds for its whole period, so that neighbours are not to be mixed


class CodedStream(Protocol):
    """The audio of one file in one of our codecs.

    `duration` and `warnings` are final once an iterator over its granules has run out.
    """

    duration: float
    warnings: list[str]

    @property
    def format(self) -> str:
        """Its name for people."""

    @property
    def size(self) -> int:
        """Its bytes."""

    @property
    def has_lines(self) -> bool:
        """False for a relative of the codec that can only be decoded."""

    def estimated_duration(self) -> float:
        """Seconds, without reading it all."""

    def line_energies(self, start: float, stop: float, top_hertz: int) -> Iterator[LineEnergies]:
        """The lines up to `top_hertz`, from a little before `start` to a little after `stop`."""

    def has_decoder(self) -> bool:
        """False where `decoder` would fail for want of an optional package."""

    def decoder(self) -> Decoder: ...
