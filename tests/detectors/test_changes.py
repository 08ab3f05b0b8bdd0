"""Music that changes its tempo or its sound, and sounds that never change."""

import functools

import pytest

import beatscale

from ..support import changes
from ..support.music import assert_same_beats
from ..support.tools import encode


@functools.cache
def made(make, *arguments):
    """The beats of a piece, and its MP3."""
    piece = make(*arguments)
    return piece.beats, encode(piece.samples, changes.RATE, "lame -q 7 -b 128")


@pytest.mark.parametrize("make", [changes.band_ramp, changes.click_ramp])
@pytest.mark.parametrize("ramp", [(70, 190, 48), (190, 70, 90)])
def test_a_ramp_keeps_every_beat(make, ramp, detector):
    beats, data = made(make, *ramp)
    assert_same_beats(beatscale.detect(data, detector=detector).beats, beats, 0.03)


@pytest.mark.parametrize(("kind", "bpm"), [("dotted", 112), ("dotted", 144), ("sweep", 128)])
def test_a_break_keeps_the_grid(kind, bpm, detector):
    beats, data = made(changes.with_break, bpm, kind, 16, 28)
    result = beatscale.detect(data, detector=detector)
    assert [segment.bpm for segment in result.segments] == [pytest.approx(bpm, abs=0.005)]
    assert_same_beats(result.beats, beats)


@pytest.mark.parametrize("piece", [(124, 0.1, 24, 64), (135.5, 0.05, 24, 64), (118, 0.2, 48, 40)])
def test_a_soft_introduction_does_not_bend_the_tempo(piece, detector):
    bpm, (_, data) = piece[0], made(changes.with_soft_introduction, *piece)
    assert beatscale.detect(data, detector=detector).tempo == pytest.approx(bpm, abs=0.005)


@functools.cache
def tone(hertz, shape):
    return encode(changes.tone(hertz, shape, 12), changes.RATE, "lame -q 5 -b 128")


# An encoder's choices for a steady tone can recur at the rate of a beat.
FOOLED = {("cbd", 243), ("tbd", 243), ("tbd", 184)}


@pytest.mark.parametrize(
    ("hertz", "shape"), [(110, "sine"), (1000, "sine"), (184, "square"), (243, "square")]
)
def test_a_steady_tone_has_no_beat(hertz, shape, detector, request):
    if (detector, hertz) in FOOLED:
        reason = "the network hears the encoder's pattern as beats"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert beatscale.detect(tone(hertz, shape), detector=detector).confidence < 0.5
