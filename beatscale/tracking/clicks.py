"""A metronome: bare clicks at a rate that is steady or changes gradually. They are the beats, and
an accent is a downbeat.

The network is not asked, and would be unsure: clicks at 40 BPM are like no music that it knows.
Times are seconds, and levels are the rows' steps of 0.75 dB.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..core.arrays import Bytes, Doubles, Ints
from ..core.grid import FRAME_RATE
from ..core.options import METERS, MIN_BPM
from ..features._kernels import ONSET_BANDS
from ..network.model import LEAD
from . import _kernels
from .onsets import Onsets, given_onsets, strength_peaks
from .settings import Settings
from .strength import Strength

_FEWEST = 4  # clicks
_RULES = {
    "contrast": 32,  # 24 dB, which the level of ordinary music does not fall by for half the time
    "gap": 6,  # frames: 80 ms, so that a click's decay is no new one
    "glance": round(25 * FRAME_RATE),  # frames, which hold the fewest clicks down to 10 BPM
    "fewest": _FEWEST,
}
# Side information gives the level of the largest line, which in music leaps much further.
_SIDE_RULES = {**_RULES, "contrast": 64}
_UNEVEN = 0.08  # the share by which a steady interval may differ from those around it, ...
_PEAK_ERROR = 2 / FRAME_RATE  # ... and the seconds, since a peak is known to a frame
_AROUND = 3  # intervals on either side, whose median a stray sound does not move
_STEADY_SHARE = 0.9  # of the intervals, which allows for a pause or a stray sound

_FAINT = Settings(floor=-12.0)  # any peak of the network is more exact than the loudest frame
_SURELY_HEARD, _MOST_HEARD = Settings(floor=1.0), 1.5  # such peaks for each click, at most
_HEARD = Settings(floor=0.0)  # peaks that are more likely beats than not
_EARLY = (
    0.0045  # seconds by which the networks on bands, which know music, place a bare click early
)
_NEAR = 0.05  # seconds from that frame within which the peak must lie

_CLICK_FRAMES = np.arange(-1, 4)  # from its loudest, over which a click's sound is taken
_SOUND_RANGE = 40  # levels under the loudest band, 30 dB, below which all are alike
_NOISE = 1.0  # levels by which a measure differs between two clicks at least
_TELLING = 3  # measures that tell two kinds of click apart best; more would dilute a pitch
_TILT = 2.0  # levels for each measure, about 4.5 dB an octave: a higher click seems the stronger
_BRIGHT = 5  # the first measure above 800 Hz; measure 0, under 150 Hz, holds a bass drum
_DISTINCT = 2.0  # spreads by which those measures differ between two kinds of click
_SURELY_BEATS = 2 * MIN_BPM  # under this rate, every second click would be too slow for a beat
# Above this rate, clicks of two kinds by turns are beats and off-beats rather than a bar of two.
_FASTEST_IN_TWO = 160.0  # BPM
_SUBDIVIDED = (8, 9, 12, 16)  # clicks in a bar of a metronome that also sounds between the beats
_OUTSIDE = 1.005  # the ratio by which the clicks' rate may be measured beyond the caller's range
_MULTIPLES = (1, 2, 1 / 2, 3, 1 / 3, 4, 1 / 4, 6)  # of that rate, to reach the range
_FILLED = 1.25  # the ratio of the tempo to that rate from which beats lie between the clicks


class Clicks(NamedTuple):
    times: Doubles
    bpm: float
    accents: Doubles | None  # for each click, from about -1 to about 1 for an accented one
    are_beats: bool  # False for a pattern of several sounds, whose level the network has to judge

    def onsets(self, strength: Strength, start: float, stop: float) -> Onsets:
        times, heard = self.times, strength_peaks(strength, start, stop, _FAINT)
        firsts, stops = heard.times.searchsorted([times - _NEAR, times + _NEAR])
        found = [
            heard.times[first + heard.weights[first:last].argmax()] if first < last else time
            for time, first, last in zip(times, firsts, stops, strict=True)
        ]
        early = _EARLY if strength.features.kind.has_bands else 0.0
        return given_onsets(np.sort(found) + early, np.ones(len(found)))

    def tempo_within(self, min_bpm: float, max_bpm: float) -> float | None:
        """The clicks' rate, or else its simplest multiple in the range."""
        tempi = (self.bpm * multiple for multiple in _MULTIPLES)
        return next((t for t in tempi if min_bpm / _OUTSIDE <= t <= max_bpm * _OUTSIDE), None)

    def warnings(self, tempo: float) -> tuple[str, ...]:
        if tempo < _FILLED * self.bpm:
            return ()
        return (
            f"beats were added between bare clicks at {self.bpm:.0f} BPM to reach the range of "
            f"tempo; min_bpm={int(self.bpm / _OUTSIDE)} gives the clicks alone",
        )

    def accents_at(self, beats: Doubles) -> Doubles | None:
        """None unless the beats hold the accents. Those between clicks have none."""
        if self.accents is None:
            return None
        nearest = np.rint(np.interp(beats, self.times, np.arange(len(self.times)))).astype(int)
        on_a_click = np.abs(self.times[nearest] - beats) < _NEAR
        accents = np.where(on_a_click, self.accents[nearest], -1.0)
        return accents if (accents > 0).sum() >= _STEADY_SHARE * (self.accents > 0).sum() else None


def _sounds(rows: Bytes, peaks: Ints) -> Doubles:
    """[click, measure]: the levels of four bands at a time."""
    frames = rows[(peaks[:, None] + _CLICK_FRAMES).clip(0, len(rows) - 1)]
    # Energies add up to the same wherever in a granule the attack falls.
    energies = np.exp2(frames[:, :, :ONSET_BANDS] / 4).sum(axis=1)
    return np.asarray(4 * np.log2(energies.reshape(len(peaks), -1, 4).sum(axis=2)))


def _difference(sounds: Doubles, chosen: NDArray[np.bool_]) -> tuple[float, Doubles]:
    """How distinct the chosen clicks are from the others, and how much each click is like them."""
    ours, others = sounds[chosen], sounds[~chosen]
    if min(len(ours), len(others)) < 2:
        return 0.0, np.zeros(len(sounds))
    mean, other_mean = ours.mean(axis=0), others.mean(axis=0)
    variance = (ours.var(axis=0) * len(ours) + others.var(axis=0) * len(others)) / (len(sounds) - 2)
    spread = np.sqrt(variance + _NOISE**2)
    apart = (mean - other_mean) / spread
    likeness = (sounds - (mean + other_mean) / 2) / spread @ apart / (apart @ apart / 2 + 1e-9)
    return float(np.sort(np.abs(apart))[-_TELLING:].mean()), likeness


def _weight(sounds: Doubles) -> float:
    """The loudest measure, raised a little for being a higher band."""
    return float((sounds.mean(axis=0) + _TILT * np.arange(sounds.shape[1])).max())


def _is_drum_kit(sounds: Doubles) -> bool:
    """Whether a bass drum takes turns with bright sounds. Its accents are no downbeats."""
    bright = sounds[:, _BRIGHT:].max(axis=1) - sounds[:, 0]
    low, high = np.quantile(bright, [1 - _STEADY_SHARE, _STEADY_SHARE])
    return bool(low < 0 < high and high - low > _SOUND_RANGE / 2)


def _accents(sounds: Doubles, counts: Ints, bpm: float) -> tuple[Doubles | None, bool]:
    """The accents, if one click in each bar is distinct; and whether the clicks are the beats."""
    top, meter, accented, accents = _DISTINCT, 0, counts < 0, None
    for length in (*METERS, *_SUBDIVIDED):
        for phase in range(length):
            chosen = counts % length == phase
            distinct, likeness = _difference(sounds, chosen)
            # Of two kinds by turns neither is the odd one, so the louder or brighter is the accent.
            if length == 2 and distinct and _weight(sounds[chosen]) < _weight(sounds[~chosen]):
                continue
            if distinct > top:
                top, meter, accented, accents = distinct, length, chosen, likeness.clip(-1, 1)
    if meter in _SUBDIVIDED:
        return accents, bpm < _SURELY_BEATS
    if meter == 2:
        return accents, bpm <= _FASTEST_IN_TWO
    by_turns = _difference(sounds[~accented], counts[~accented] % 2 == 0)[0] > _DISTINCT
    return accents, not by_turns or bpm < _SURELY_BEATS


def find_clicks(strength: Strength, start: float, stop: float) -> Clicks | None:
    """None for anything but a metronome between the two times."""
    kind, rows = strength.features.kind, strength.features.rows
    peaks = _kernels.find_clicks(rows, kind.layout, _RULES if kind.has_bands else _SIDE_RULES)
    if len(peaks) < _FEWEST:
        return None
    times = strength.origin + (peaks + LEAD) / FRAME_RATE
    inside = (times > start - _NEAR) & (times < stop)
    peaks, times = peaks[inside], times[inside]
    if len(peaks) < _FEWEST:
        return None
    # Where silence lowers the median level, the loudest hits of ordinary music stand out too.
    if len(strength_peaks(strength, start, stop, _SURELY_HEARD).times) > _MOST_HEARD * len(peaks):
        return None
    intervals = np.diff(times)
    around = sliding_window_view(np.pad(intervals, _AROUND, "reflect"), 2 * _AROUND + 1)
    median = np.sort(around)[:, _AROUND]
    steady = np.abs(intervals - median) < _UNEVEN * median + _PEAK_ERROR
    if steady.mean() < _STEADY_SHARE:
        return None
    period = float(intervals[steady].mean())
    bpm = 60 / period
    if not kind.has_bands:
        # Side information varies more with where in a granule a click falls than with its sound.
        slow = bool(60 / median.max() < _SURELY_BEATS)
        if slow or (strength.peak_logits(times)[:, 0] > 0).mean() < _STEADY_SHARE:
            return Clicks(times, bpm, None, slow)
        # The network also finds a click that the encoder's level hardly shows.
        in_step = times[np.append(steady, False) | np.append(False, steady)]
        both = np.sort([*in_step, *strength_peaks(strength, start, stop, _HEARD).times])
        return Clicks(both[np.diff(both, prepend=-period) > period / 2], bpm, None, True)
    sounds = _sounds(rows, peaks)
    if _is_drum_kit(sounds):
        return None
    sounds = np.maximum(sounds, np.quantile(sounds.max(axis=1), _STEADY_SHARE) - _SOUND_RANGE)
    counts = np.rint(np.append(0, intervals / median)).astype(np.int64).cumsum()
    return Clicks(times, bpm, *_accents(sounds, counts, bpm))
