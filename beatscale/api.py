"""The public functions. Times are seconds, as `ffmpeg -i file` decodes the file."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import published
from .codecs.audio import Audio, open_audio
from .core.arrays import Doubles, Floats
from .core.options import (
    MAX_BPM,
    MIN_BPM,
    TIME_BUDGET,
    Options,
    check_beats,
    check_numbers,
    check_options,
    choice,
)
from .detectors import DETECTORS
from .detectors.inputs import PCM
from .detectors.pbd import PBD
from .media.checks import check_duration
from .media.pcm import ArrayDecoder
from .media.source import SourceLike
from .probe import Plan
from .probe.auto import plan_course, run, with_warning
from .probe.request import AUTO, DETECTOR_NAMES, check_request, named
from .result import Result
from .tracking.inducer import induce_beats
from .tracking.onsets import given_onsets
from .tracking.pieces import split_at_gaps
from .tracking.settings import Settings

# With no network to say which level is the beat, the prior has to.
_ONSET_SETTINGS = Settings(beat_cost=0.5, prior_weight=2.0)
_LEARNED = "learned"


def _corrected(result: Result, options: Options) -> Result:
    if not options.constant and options.downbeat is None:
        return result
    from .tracking.corrections import correct

    return correct(result, options)


def detect(
    source: SourceLike,
    *,
    detector: str = "auto",
    time_budget: float | None = TIME_BUDGET,
    memory_budget: float | None = None,
    min_bpm: float = MIN_BPM,
    max_bpm: float = MAX_BPM,
    bpm: float | None = None,
    meter: int | None = None,
    constant: bool = False,
    downbeat: float | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Result:
    """Find the beats, bars and tempo of a file.

    Args:
        source: a path, the file's bytes, or a binary file object.
        detector: "cbd" (side information), "tbd" (MDCT lines), "pbd" (decoded audio, of any
            format), or "auto": the cheapest that is nearly as good as the best, and then the best
            if that one is unsure and the budgets allow. Or a published method: "cbd-2008",
            "tbd-2008", "pbd-2008", "cbd-huffman", "wang-2001", "davies-2006" or "phase-slope".
        time_budget: seconds, or None for the most accurate detector. Guides "auto" only.
        memory_budget: bytes, or None for what is available. Guides "auto" only.
        min_bpm, max_bpm: the range of tempo to search.
        bpm: a known tempo, which replaces the range: the beats are found within 4.5% of it.
        meter: the beats in a bar when known, from 2 to 7. 6/8 is 2, and 12/8 is 4.
        constant: one tempo and one segment for the whole, as DJ programs assume. A warning says
            where the music strays from it by more than 30 ms.
        downbeat: the seconds of a known first beat of a bar. Beats and bars are moved to agree.
        start, duration: the part to analyse. Times stay relative to the start of the file.

    Raises:
        BeatscaleError: the source is not audio that the detector reads, or is past a limit.
        OSError: it cannot be opened; FileNotFoundError if it is missing.
        ValueError: an argument is wrong.

    Example:
        >>> result = beatscale.detect("examples/groove.mp3")
        >>> round(result.tempo), result.meter
        (118, 4)

    See J. Zhu and Y. Wang, "Complexity-Scalable Beat Detection with MP3 Audio Bitstreams",
    Computer Music Journal 32(1), 2008.
    """
    options = check_options(min_bpm, max_bpm, bpm, meter, start, duration, constant, downbeat)
    request = check_request(detector, time_budget, memory_budget)
    with open_audio(source) as audio:
        result = run(lambda chosen: chosen.detect(audio, options), audio, request, options)
    if 0 < options.start >= result.duration:
        end = f"{result.duration:.2f} s"
        return with_warning(result, f"start is past the end of the audio, at {end}")
    return _corrected(result, options)


def detect_samples(
    samples: ArrayLike,
    sample_rate: float,
    *,
    detector: str = "pbd",
    min_bpm: float = MIN_BPM,
    max_bpm: float = MAX_BPM,
    bpm: float | None = None,
    meter: int | None = None,
    constant: bool = False,
    downbeat: float | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Result:
    """Run "pbd", or a published method that reads PCM, on samples; options are those of `detect`.

    `samples` are integers or floats: mono, [sample, channel] or [channel, sample]. The longer axis
    is time.

    Example:
        >>> clicks = (np.arange(10 * 8000) % 4000 < 20) * 1.0
        >>> round(beatscale.detect_samples(clicks, 8000).tempo)
        120
    """
    options = check_options(min_bpm, max_bpm, bpm, meter, start, duration, constant, downbeat)
    if detector != PBD.name:  # for which the published methods need not be loaded
        choice("detector", detector, [name for name in DETECTOR_NAMES if named(name).reads is PCM])
    decoder = ArrayDecoder(samples, sample_rate)
    result = named(detector).detect(Audio("<samples>", "PCM", lambda: decoder), options)
    return _corrected(result, options)


def plan(
    source: SourceLike,
    *,
    detector: str = "auto",
    time_budget: float | None = TIME_BUDGET,
    memory_budget: float | None = None,
    start: float = 0.0,
    duration: float | None = None,
) -> Plan:
    """Which detector `detect` would run first, what may follow, and the costs. Analyses nothing.

    Example:
        >>> beatscale.plan("examples/groove.mp3", time_budget=0).detector
        'cbd'
    """
    request = check_request(detector, time_budget, memory_budget)
    options = check_options(start=start, duration=duration)
    with open_audio(source) as audio:
        return plan_course(audio, request, options).plan


def beat_strength(
    source: SourceLike,
    *,
    detector: str = "auto",
    start: float = 0.0,
    duration: float | None = None,
) -> tuple[Doubles, Floats]:
    """Times, 13 ms apart, and at each how strongly the detector hears a beat, from 0 to 1.

    A published method gives its onset feature, at its own frame rate, over the feature's maximum.
    "auto" is the detector that `plan` names.

    Example:
        >>> times, values = beatscale.beat_strength("examples/groove.mp3", detector="tbd")
        >>> bool(values.max() > 0.5)
        True
    """
    options = check_options(start=start, duration=duration)
    request = check_request(detector)
    with open_audio(source) as audio:
        if detector == AUTO:
            detector = plan_course(audio, request, options).plan.detector
        return named(detector).beat_strength(audio, options)


def induce(
    onset_times: ArrayLike,
    strengths: ArrayLike | None = None,
    *,
    min_bpm: float = MIN_BPM,
    max_bpm: float = MAX_BPM,
    bpm: float | None = None,
) -> Doubles:
    """Beat times from anybody's onsets, by the pattern graph of Zhu and Wang (2008).

    `onset_times` are seconds, in any order. `strengths` are on any scale from 0 up. Where the
    tempo changes across a pause in the onsets, as in an album, each side is tracked alone.

    Example:
        >>> beatscale.induce([0.0, 0.5, 0.7, 1.0, 2.0, 2.5, 3.0]).round(2).tolist()
        [0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0]
    """
    options = check_options(min_bpm, max_bpm, bpm)
    times = check_numbers("onset_times", onset_times)
    weights = np.ones(len(times)) if strengths is None else check_numbers("strengths", strengths)
    if weights.shape != times.shape or (weights < 0).any():
        raise ValueError("strengths must be one number of at least 0 for each onset")
    order = np.flatnonzero(weights)[times[weights > 0].argsort()]
    if len(order) < 2:
        return np.zeros(0)
    check_duration("<onsets>", float(times[order[-1]]) - float(times[order[0]]))
    times, weights = times[order], weights[order]

    def beats_between(start: float, stop: float) -> Doubles:
        own = slice(*times.searchsorted([start, stop]))
        onsets = given_onsets(times[own], weights[own])
        return induce_beats(onsets, options.min_bpm, options.max_bpm, _ONSET_SETTINGS).times

    if len(beats := beats_between(-np.inf, np.inf)) < 2:
        return beats
    spans = split_at_gaps(beats, times[:-1], times[1:], (times[0], times[-1] + 1e-3))
    return np.concatenate([beats_between(*span) for span in spans]) if len(spans) > 1 else beats


def find_bars(
    source: SourceLike,
    beats: ArrayLike,
    *,
    method: str = _LEARNED,
    detector: str = "auto",
    time_budget: float | None = TIME_BUDGET,
    memory_budget: float | None = None,
    meter: int | None = None,
) -> Result:
    """Find the meter and the bars for anybody's beats, which the result holds unchanged.

    `method` is "learned", the network of `detector`, or a published one: "davies-2006",
    "tbd-2008" or "pbd-2008".

    Example:
        >>> beats = 0.25 + np.arange(24) * 60 / 118
        >>> beatscale.find_bars("examples/groove.mp3", beats).positions[:5].tolist()
        [1, 2, 3, 4, 1]
    """
    options = check_options(meter=meter)
    if method != _LEARNED or detector not in (AUTO, *DETECTORS):
        with_bars = [name for name in published.NAMES if named(name).finds_bars]
        if choice("method", method, [_LEARNED, *with_bars]) == _LEARNED:
            choice("detector", detector, [AUTO, *DETECTORS, *with_bars])
        else:
            choice("detector", detector, [AUTO, method])
            detector = method
    times = check_beats("beats", beats)
    request = check_request(detector, time_budget, memory_budget)
    with open_audio(source) as audio:
        result = run(
            lambda chosen: chosen.find_bars(audio, times, options),
            audio,
            request,
            options,
            for_bars=True,
        )
    if late := np.count_nonzero(times > result.duration):
        end = f"{result.duration:.2f} s"
        return with_warning(result, f"beats past the end of the audio, at {end}: {late}")
    return result
