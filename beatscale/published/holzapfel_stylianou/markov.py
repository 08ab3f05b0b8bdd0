"""The paper's tracker, M-KLAP: one hidden Markov model finds the periods, another the phases.

Times are frames of the onset signals. Both models take a step each second.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.arrays import Doubles, Ints
from ..series import TINY

_WINDOW_SECONDS = 8  # of signal that each step looks at
_PERIOD_SPREAD = 0.2  # of the logarithm of one period over the last
_PHASE_SPREAD = 0.1  # periods, by which a step's beats stray from the last step's
_PHASES = 64  # states in a period
_BLUR_SECONDS = 0.015  # bare impulses correlate only where they coincide to the frame
_LEAST_LIKELIHOOD = 1e-3  # of a step's best, so that no single step can rule a state out
_EDGE_SECONDS = 0.05  # by which a beat may lie before the first onset, or after the last
_BAND_WEIGHTS = np.array([5.0, 4.0, 3.0, 2.0])  # equation 5: lower bands weigh more


def _viterbi(likelihoods: Doubles, transition: Callable[[int], Doubles]) -> Ints:
    """`likelihoods` are [step, state]; `transition(step)` gives logs of [state, last state]."""
    logs = np.log(likelihoods / (likelihoods.max(axis=1, keepdims=True) + TINY) + _LEAST_LIKELIHOOD)
    scores, origins = logs[0], np.zeros(logs.shape, np.int16)
    for step in range(1, len(logs)):
        options = scores + transition(step)
        origins[step], scores = options.argmax(axis=1), options.max(axis=1) + logs[step]
    path = np.full(len(logs), scores.argmax(), np.int64)
    for step in range(len(logs) - 1, 0, -1):
        path[step - 1] = origins[step, path[step]]
    return path


def _blur(values: Doubles, rate: float) -> Doubles:
    reach = int(3 * _BLUR_SECONDS * rate)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (_BLUR_SECONDS * rate)) ** 2)
    return np.convolve(values, kernel)[reach : reach + len(values)]


def _periods(curve: Doubles, centres: Ints, half: int, lags: Ints) -> Doubles:
    padded, size = np.pad(curve, half), 1 << (2 * half + int(lags[-1]) + 2).bit_length()
    around = np.arange(lags[0] - 1, lags[-1] + 2)
    spectra = (np.fft.rfft(padded[centre : centre + 2 * half], size) for centre in centres)
    heights = np.array([np.fft.irfft(np.abs(s) ** 2)[around] for s in spectra]).clip(0)
    moves = -0.5 * (np.log(lags[:, None] / lags) / _PERIOD_SPREAD) ** 2
    path = _viterbi(heights[:, 1:-1], lambda _: moves)
    # A parabola through the peak and its neighbours gives the fraction of a frame.
    before, here, after = (heights[np.arange(len(path)), path + k] for k in range(3))
    shift = 0.5 * (after - before) / np.maximum(2 * here - before - after, TINY)
    return np.asarray(lags[path] + shift.clip(-0.5, 0.5))


def _anchors(curve: Doubles, centres: Ints, half: int, periods: Doubles) -> Doubles:
    """The beat at or after each centre."""
    phases, likelihoods = np.arange(_PHASES) / _PHASES, np.empty((len(centres), _PHASES))
    padded = np.pad(curve, 1)
    for k, (centre, period) in enumerate(zip(centres, periods, strict=True)):
        pulses = np.arange(-int(half / period), int(half / period) + 1)
        places = np.rint(centre + 1 + period * (phases[:, None] + pulses)).astype(np.intp)
        likelihoods[k] = padded.take(places, mode="clip").sum(axis=1)

    def transition(k: int) -> Doubles:
        gaps = centres[k] - centres[k - 1] + periods[k] * phases[:, None] - periods[k - 1] * phases
        beats = gaps / periods[k]
        return np.asarray(-0.5 * ((beats - np.rint(beats)) / _PHASE_SPREAD) ** 2)

    return np.asarray(centres + periods * phases[_viterbi(likelihoods, transition)])


def fuse(bands: Doubles) -> Doubles:
    return np.asarray((bands * _BAND_WEIGHTS).sum(axis=1))


def track(
    bands: Doubles, flux: Doubles | float, rate: float, shortest: float, longest: float
) -> Doubles:
    """`bands` are the onset signals [frame, 4], and `flux` weights them for the period alone."""
    fused = fuse(bands)
    marked = np.flatnonzero(fused)
    if len(marked) < 2:
        return np.zeros(0)
    centres = np.rint(rate * np.arange(1, max(len(fused) // rate, 1) + 1)).astype(np.int64)
    half, lags = round(_WINDOW_SECONDS / 2 * rate), np.arange(round(shortest), round(longest) + 1)
    periods = _periods(_blur(fused * flux, rate), centres, half, lags)
    anchors = _anchors(_blur(fused, rate), centres, half, periods)
    # Each step gives the beats of the second around it, from the first onset to the last.
    edges = np.concatenate([[0], (centres[1:] + centres[:-1]) / 2, [len(fused)]])
    low, high = marked[0] - _EDGE_SECONDS * rate, marked[-1] + _EDGE_SECONDS * rate
    beats = [-np.inf]
    for anchor, period, start, stop in zip(anchors, periods, edges, edges[1:], strict=False):
        first = anchor - period * np.floor((anchor - start) / period + 0.5)
        for beat in np.arange(first, stop, period).tolist():
            if beat - beats[-1] > period / 2 and low <= beat <= high:
                beats.append(beat)
    return np.array(beats[1:])
