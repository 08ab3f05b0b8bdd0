import numpy as np
import pytest

import beatscale

from ..support import music
from ..support.tools import encode

RATE = 44100


def cut(bpm, meter, bars, start=0.0, longer=0.0):
    """Bars from the middle of a piece, so that the end rings on into the start."""
    beats = np.arange((bars + 2) * meter) * 60 / bpm
    piece = music.band(seconds=beats[-1] + 1, meter=meter, beats=beats)
    first, stop = beats[meter] + start, beats[(bars + 1) * meter] + start + longer
    return piece.samples[round(first * RATE) : round(stop * RATE)]


@pytest.mark.parametrize(
    ("bpm", "meter", "bars"), [(92.5, 4, 1), (128, 4, 1), (140, 4, 2), (84, 4, 2), (132, 3, 2)]
)
def test_a_loop_has_its_exact_tempo(bpm, meter, bars, detector):
    result = beatscale.detect(encode(cut(bpm, meter, bars), RATE), detector=detector)
    assert result.tempo == pytest.approx(bpm, abs=0.002)
    assert result.beats[0] == 0
    assert result.beats == pytest.approx(np.arange(meter * bars) * 60 / bpm, abs=1e-4)
    assert result.positions.tolist() == list(range(1, meter + 1)) * bars
    assert result.segments == ((0, result.tempo, 1),)


@pytest.mark.parametrize(("start", "longer"), [(0, 0.1), (0, -0.05), (-0.2, 0)])
def test_any_other_short_file_keeps_its_own_beats(start, longer, detector):
    result = beatscale.detect(encode(cut(120, 4, 2, start, longer), RATE), detector=detector)
    assert result.tempo == pytest.approx(120, abs=0.5)
    assert np.abs(music.offsets(result.beats, np.arange(8) * 0.5 - start)).max() < 0.015


def test_a_given_meter_and_range_stand():
    data = encode(cut(128, 4, 2), RATE)
    result = beatscale.detect(data, detector="tbd", max_bpm=100, meter=2)
    assert result.tempo == pytest.approx(64, abs=0.002)
    assert result.positions.tolist() == [1, 2, 1, 2]
