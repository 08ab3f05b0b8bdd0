"""The stages after the features: beat strength, inducer, bars, result."""

from __future__ import annotations

import numpy as np

from . import confidence, settings
from .arrays import Doubles
from .bars import place_bars
from .features.rows import Features
from .induction.inducer import Beats, induce_beats
from .induction.onsets import strength_peaks
from .network import model
from .options import Options
from .result import Result, Segment
from .settings import Settings
from .strength import Strength, measure_strength


def find_strength(features: Features, detector: str) -> Strength:
    return measure_strength(features, model.load(detector))


def find_beats(
    strength: Strength, duration: float, options: Options, fit: Settings
) -> Beats | None:
    start, stop = options.start, min(options.stop, duration)
    onsets = strength_peaks(strength, start, stop, fit)
    beats = induce_beats(onsets, options.min_bpm, options.max_bpm, fit)
    if beats is None or start >= stop:
        return None
    times: Doubles = np.clip(beats.times, start, stop)
    return beats._replace(times=times)


def describe(
    features: Features, detector: str, strength: Strength, beats: Beats | None, options: Options
) -> Result:
    """Add bars and confidence to the beats."""
    fit = settings.load(detector)
    times = np.zeros(0) if beats is None else beats.times
    logits = strength.peak_logits(times)
    bars = place_bars(logits, options.meter, fit)
    positions = np.zeros(len(times), np.int64) if bars is None else bars.positions
    tempo, beat_chance, bar_chance, segments = None, 0.0, 0.0, list[Segment]()
    if beats is not None:
        tempo = beats.grid.tempo
        measures = confidence.beat_measures(times, logits)
        beat_chance = confidence.chance(fit.confidence, measures)
        if bars is not None:
            bar_measures = confidence.bar_measures(measures, bars)
            bar_chance = min(confidence.chance(fit.bar_confidence, bar_measures), beat_chance)
        for first, start, period in zip(*beats.grid, strict=False):
            start = max(float(start), options.start)
            segments.append(Segment(start, float(60 / period), int(positions[first])))
    return Result(
        beats=times,
        positions=positions,
        tempo=tempo,
        meter=None if bars is None else bars.meter,
        confidence=beat_chance,
        bar_confidence=bar_chance,
        segments=tuple(segments),
        detector=detector,
        duration=features.duration,
        warnings=features.warnings,
    )


def analyse(features: Features, detector: str, options: Options) -> Result:
    strength = find_strength(features, detector)
    beats = find_beats(strength, features.duration, options, settings.load(detector))
    return describe(features, detector, strength, beats, options)
