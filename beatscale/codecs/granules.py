"""The contract between a codec and what comes after it.

A granule is one step of a codec's MDCT. Times are seconds on the one clock, that of the samples
which `ffmpeg -i FILE` decodes from an undamaged file. A granule's time is the centre of its window.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from ..core.arrays import Bytes, Floats
from ..media.pcm import Decoder

ENVELOPE_BANDS = 8  # as in csrc/codecs/low_bands.h
ENVELOPE_EDGES = tuple(2756 * 2 ** (band / 4) for band in range(ENVELOPE_BANDS + 1))  # Hz


class Envelopes(NamedTuple):
    """What a codec states about the spectra of consecutive granules, without any coefficient.

    Damage and lifetime are as for `LineEnergies`.
    """

    rows: Bytes  # [granule, measure], in the layout of csrc/core/side_row.h
    time: float  # of the first granule
    period: float  # seconds from one granule to the next
    stepped: bool = False  # as for `LineEnergies`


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


class LowBands(NamedTuple):
    """Consecutive granules of one format, of which only the low lines have been decoded.

    A record holds the energies of the lines under 2,756 Hz, then the envelope, then the granule's
    part of a signal at a low rate. The envelope is the estimated mean energy of a line in each
    quarter octave above the lines. All are of the mid channel, or of the side channel while left
    and right are out of phase. Scale, damage and lifetime are as for `LineEnergies`.
    """

    records: Floats  # [granule, lines + ENVELOPE_BANDS + samples]
    samples: int  # of the signal in each granule
    line_width: float  # Hz
    time: float  # of the first granule
    period: float  # seconds from one granule to the next
    signal_time: float  # of the first sample
    stepped: bool = False  # as for `LineEnergies`

    @property
    def lines(self) -> int:
        return int(self.records.shape[1]) - ENVELOPE_BANDS - self.samples

    @property
    def envelope(self) -> Floats:
        return self.records[:, self.lines : -self.samples]

    @property
    def signal(self) -> Floats:
        return self.records[:, -self.samples :]

    @property
    def signal_rate(self) -> float:
        return self.samples / self.period


class Costs(NamedTuple):
    """The time that a codec's streams take, in the scalar job of `probe.machine.Speed`."""

    reading: float  # times what a detector declares for as many bytes of MP3
    skipping: float  # for each megabyte outside the window, whose frames are still counted
    # For each second that FFmpeg decodes. None for a decoder of our own, which counts as reading.
    decoding: float | None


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
    def costs(self) -> Costs: ...

    @property
    def has_envelopes(self) -> bool:
        """Whether `envelopes` may be called."""

    @property
    def has_lines(self) -> bool:
        """False for a relative of the codec that can only be decoded."""

    def estimated_duration(self) -> float:
        """Seconds, without reading it all."""

    def envelopes(self, start: float, stop: float) -> Iterator[Envelopes]:
        """The granules from a little before `start` to a little after `stop`."""

    def line_energies(self, start: float, stop: float, top_hertz: int) -> Iterator[LineEnergies]:
        """The lines of the same granules, up to `top_hertz`."""

    def low_bands(self, start: float, stop: float) -> Iterator[LowBands]:
        """The same granules, read only as far as the whole-file detector needs them."""

    def has_decoder(self) -> bool:
        """False where `decoder` would fail for want of an optional package."""

    def decoder(self) -> Decoder: ...
