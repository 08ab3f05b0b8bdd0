"""Holzapfel and Stylianou's experiment: phase slope against spectral flux, in one tracker."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import soundfile
from scipy.ndimage import median_filter

import beatscale
from beatscale.media.pcm import ArrayDecoder
from beatscale.published.from_pcm import Framing, bin_edges, frame_series, spectra
from beatscale.published.holzapfel_stylianou import markov
from beatscale.published.holzapfel_stylianou.method import EDGES, HOP, LONGEST, RATE, SHORTEST

from .. import common


def _flux(frames: np.ndarray, rate: float) -> np.ndarray:
    """The rise of each band's compressed magnitudes."""
    magnitudes = np.abs(spectra(frames))
    rises = np.diff(np.log1p(1000 * magnitudes), axis=0).clip(0)
    edges = bin_edges(EDGES, rate, magnitudes.shape[1])
    return np.asarray(np.add.reduceat(rises, edges[:-1], axis=1) / np.diff(edges), np.float32)


def _by_flux(samples: np.ndarray, rate: int) -> np.ndarray:
    framing = Framing(RATE, 0.023, HOP, _flux, len(EDGES) - 1, history=1)
    (series,) = frame_series(ArrayDecoder(samples, rate), 0, math.inf, framing)
    bands, frame_rate = (series.values - series.values.mean(axis=0)).clip(0), 1 / series.period
    frames = markov.track(bands, 1.0, frame_rate, SHORTEST * frame_rate, LONGEST * frame_rate)
    return series.times(frames[frames >= 0])


def _percussive_share(clip: Path) -> float:
    """Of the energy, where the spectrogram is smoother along frequency than along time."""
    samples = soundfile.read(clip, dtype="float32")[0]
    power = np.abs(spectra(np.lib.stride_tricks.sliding_window_view(samples, 1024)[::512])) ** 2
    vertical = median_filter(power, (1, 17)) > median_filter(power, (17, 1))
    return float(power[vertical].sum() / power.sum())


def _scores(clip: Path, snr: float) -> list[float]:
    samples, rate = soundfile.read(clip)
    samples += np.random.default_rng(0).normal(0, samples.std() / 10 ** (snr / 20), len(samples))
    found = beatscale.detect_samples(samples, rate, detector="phase-slope"), _by_flux(samples, rate)
    scores = [beatscale.evaluate(clip.with_suffix(".beats"), beats) for beats in found]
    return [100 * score[name] for score in scores for name in ("continuity", "p_score")]


def against_flux(corpus: Path) -> None:
    clips = sorted(common.test_clips(corpus), key=_percussive_share)
    third = len(clips) // 3
    groups = {
        f"our {third} most percussive clips": (clips[-third:], math.inf),
        f"our {third} least percussive": (clips[:third], math.inf),
        **{
            f"most percussive, white noise at {snr} dB SNR": (clips[-third:], snr)
            for snr in (10, 0, -10)
        },
    }
    figures = {
        "paper, pop": [54.3, 45.0, 48.0, 43.1],
        "paper, Cretan strings": [48.0, 39.3, 22.0, 27.8],
    }
    for name, (group, snr) in groups.items():
        figures[name] = np.mean([_scores(clip, snr) for clip in group], axis=0).tolist()
    rows = [
        [name, f"{a:.1f} / {b:.1f}", f"{c:.1f} / {d:.1f}"] for name, (a, b, c, d) in figures.items()
    ]
    common.table("Continuity / P-score, in percent", ["", "phase slope", "spectral flux"], rows)
