"""Does a paper's feature lift a default detector? Each is added to the network's output in turn."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import beatscale
from beatscale.core.grid import FRAME_RATE
from beatscale.core.options import Options
from beatscale.detectors import learned as pipeline
from beatscale.detectors.model import Model, installed
from beatscale.published.davies_plumbley_2006 import method as davies
from beatscale.published.davies_plumbley_2006.downbeats import spectral_differences
from beatscale.published.zhu_wang_2008 import tbd as tbd_2008
from beatscale.published.zhu_wang_2008.chords import chord_changes
from beatscale.published.zhu_wang_2008.stages import BANDS
from beatscale.tracking.reading import read_music
from beatscale.tracking.strength import Strength
from training import scoring
from training.data.sources import read_beats
from training.dataset import read_features
from training.example import Example
from training.sets.annotated import is_validation

from .. import common

WEIGHTS = (0.0, 0.15, 0.3, 0.6)  # log-odds for each standard deviation of the feature
BEAT, DOWNBEAT = 0, 1
TRIALS = {
    "`part2_3_length`": ("cbd", "cbd-2008", BEAT),
    "full-band energy": ("tbd", "tbd-2008", BEAT),
    "complex spectral difference": ("pbd", "davies-2006", BEAT),
    "phase slope": ("pbd", "phase-slope", BEAT),
    "chord changes": ("tbd", "tbd-2008", DOWNBEAT),
    "spectral divergence": ("pbd", "davies-2006", DOWNBEAT),
}


def _feature(
    mp3: Path, method: str, output: int, beats: np.ndarray, times: np.ndarray
) -> np.ndarray:
    if output == BEAT:
        own_times, values = beatscale.beat_strength(mp3, detector=method)
        return np.asarray(np.interp(times, own_times, np.convolve(values, np.hanning(7), "same")))
    if method == "davies-2006":
        changes = spectral_differences(common.features(davies.METHOD, mp3).low, beats)
        beats = beats[1:]
    else:
        found = common.features(tbd_2008.METHOD, mp3)
        changes = chord_changes(found._replace(values=found.values[:, BANDS:]), beats)
    return np.asarray(np.interp(times, beats, changes))


def _track(heard: Strength, model: Model) -> tuple[np.ndarray, np.ndarray]:
    found = read_music(heard, heard.features.duration, Options(), model.settings, model.bar_network)
    result = pipeline.describe(heard.features, model, found, Options())
    return result.beats, result.positions


def _scores(clip: Path, detector: str, method: str, output: int) -> list[float]:
    mp3, model = common.encoded(clip), installed(detector)
    features = read_features(mp3, detector)
    example = Example(mp3, features, 0, *read_beats(clip.with_suffix(".beats")), {})
    heard = pipeline.find_strength(features, model)
    times = heard.origin + np.arange(len(heard.logits)) / FRAME_RATE
    feature = _feature(mp3, method, output, _track(heard, model)[0], times)
    scores = []
    for weight in WEIGHTS:
        logits = heard.logits.copy()
        logits[:, output] += weight * (feature - feature.mean()) / (feature.std() + 1e-9)
        tracked = _track(heard._replace(logits=logits), model)
        scores.append(scoring.score(example, *tracked)[3 * output])
    return scores


def trial(corpus: Path) -> None:
    clips = [clip for clip in sorted((corpus / "train").glob("*.opus")) if is_validation(clip.stem)]
    rows = [
        [
            name,
            f"`{detector}`",
            ("F", "downbeat F")[output],
            *np.nanmean([_scores(clip, detector, method, output) for clip in clips], axis=0),
        ]
        for name, (detector, method, output) in TRIALS.items()
    ]
    header = ["feature", "added to", "", *(f"weight {weight:g}" for weight in WEIGHTS)]
    common.table(f"{len(clips)} validation clips", header, rows)
