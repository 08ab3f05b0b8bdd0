"""The beat tracker: a comb filterbank on the autocorrelation, in two states.

Times are frames of the detection function, 11.6 ms apart. The general state looks for any period.
Once three estimates agree, the context-dependent state holds on to that period and its phase.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Doubles, Floats
from ..series import TINY, moving_mean

FRAME, STEP = 512, 128  # of the analysis: 6 s, every 1.5 s
_LIKELIEST = 43  # the period at which the Rayleigh weighting peaks: 120 BPM
_TEETH = 4  # of a comb: one for each beat of a bar
_AGREEMENT = 4  # frames within which estimates of the period are the same
_AGREEING = 3  # estimates in a row that start the context-dependent state
_CONTEXT_SPREAD = 1 / 8  # periods: the standard deviation of that state's weighting of periods
_PHASE_SPREAD = 1 / 4  # periods: and that of its weighting of phases
_MEAN_REACH = 8  # frames on either side, in the mean that is taken off the detection function


def _autocorrelation(values: Doubles, lags: int) -> Doubles:
    """Each lag's sum is divided by its number of terms, so that long lags are not damped."""
    size = 1 << (len(values) + lags).bit_length()
    products = np.fft.irfft(np.abs(np.fft.rfft(values, size)) ** 2)[:lags]
    return np.asarray(products / np.maximum(len(values) - np.arange(lags), 1))


def _filterbank(periods: Doubles, lags: int) -> Doubles:
    """[period, lag]. Tooth p is 2p - 1 lags wide, as a period is only known to a frame."""
    teeth = np.arange(1, _TEETH + 1)[:, None, None]
    inside = np.abs(np.arange(lags) - teeth * periods[:, None]) < teeth
    return np.asarray((inside / (2 * teeth - 1)).sum(axis=0))


def _refined(period: int, correlation: Doubles) -> float:
    """The period to a fraction of a frame: the mean of what the peak under each tooth implies."""
    peaks = [
        (p * period - p + 1 + int(correlation[p * period - p + 1 : p * period + p].argmax())) / p
        for p in range(1, _TEETH + 1)
    ]
    return sum(peaks) / _TEETH


def _phase(frame: Doubles, period: float, expected: float | None) -> int:
    """Cross-correlate with a train of impulses that fade towards the frame's far end."""
    offsets = np.arange(round(period))
    pulses = np.arange(0, len(frame), period)
    places = np.rint(offsets[:, None] + pulses).astype(np.intp)
    scores = (np.pad(frame, (0, len(offsets) + 1))[places] * (1 - pulses / len(frame))).sum(axis=1)
    if expected is not None:
        away = (offsets - expected + period / 2) % period - period / 2
        scores = (scores + TINY) * np.exp(-0.5 * (away / period / _PHASE_SPREAD) ** 2)
    return int(scores.argmax())


def rectified(detection: Floats) -> Doubles:
    """Half-wave rectified about its moving mean. This step is ours: the paper has none."""
    return np.asarray(np.maximum(detection - moving_mean(detection, _MEAN_REACH), 0))


def track(curve: Doubles, shortest: float, longest: float) -> tuple[Doubles, float]:
    """The beats of a `rectified` curve, and its share in the context-dependent state."""
    periods = np.arange(round(shortest), round(longest) + 1.0)
    lags = _TEETH * (int(periods[-1]) + 1)
    length = max(FRAME, lags - _TEETH)
    bank = _filterbank(periods, lags)
    rayleigh = periods * np.exp(-0.5 * (periods / _LIKELIEST) ** 2)
    beats: list[float] = []
    general: list[float] = []  # the general state's last periods
    context, held = None, 0  # the period that is held, and for how many steps one was
    starts = range(0, len(curve), STEP)
    for start in starts:
        first = max(min(start, len(curve) - length), 0)  # the last frames keep their length
        correlation = _autocorrelation(curve[first : first + length], lags)
        if not curve[start : start + length].any():
            continue
        outputs = np.einsum("pl,l->p", bank, correlation)
        general = [*general[1 - _AGREEING :], periods[(outputs * rayleigh).argmax()]]
        agreed = len(general) == _AGREEING and max(general) - min(general) < _AGREEMENT
        changed = agreed and (context is None or abs(general[-1] - context) > 2 * _AGREEMENT)
        period = general[-1]
        if context is not None and not changed:
            weights = np.exp(-0.5 * ((periods / context - 1) / _CONTEXT_SPREAD) ** 2)
            period = periods[(outputs * weights).argmax()]
        exact = _refined(int(period), correlation)
        follows = context is not None and not changed and beats
        phase = _phase(curve[start : start + length], exact, beats[-1] - start if follows else None)
        if context is not None or changed:
            context, held = period, held + 1
        for beat in np.arange(start + phase - exact, min(start + STEP, len(curve)), exact).tolist():
            # Steps overlap by a beat, so pass over one that the last step gave.
            is_new = beat > max(beats[-1] + exact / 2, start - exact / 2) if beats else beat >= 0
            if is_new:
                beats.append(beat)
    return np.array(beats), held / max(len(starts), 1)


def time_signature(curve: Doubles, period: float) -> int:
    """Equation 1: 4 if the curve repeats more after two and four beats than after three and six."""
    correlation = _autocorrelation(curve, int(6 * period) + 2)
    two, four, three, six = np.interp(
        period * np.array([2, 4, 3, 6]), np.arange(len(correlation)), correlation
    )
    return 4 if two + four > three + six else 3
