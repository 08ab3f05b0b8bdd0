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


@pytest.mark.parametrize(("bpm", "attack"), [(124, 0.1), (135.5, 0.05)])
def test_a_soft_introduction_does_not_bend_the_tempo(bpm, attack, detector):
    _, data = made(changes.with_soft_introduction, bpm, attack)
    assert beatscale.detect(data, detector=detector).tempo == pytest.approx(bpm, abs=0.005)


@functools.cache
def tone(hertz):
    return encode(changes.tone(hertz), changes.RATE)


@pytest.mark.parametrize("hertz", [110, 441, 1000, 3150])
def test_a_steady_tone_has_no_beat(hertz, detector, request):
    if (detector, hertz) == ("cbd", 441):
        reason = (
            "this tone's side information flutters 90 times a minute, which cbd takes for beats"
        )
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    assert beatscale.detect(tone(hertz), detector=detector).confidence < 0.5
