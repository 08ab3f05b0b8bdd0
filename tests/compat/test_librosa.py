"""The librosa call, against librosa itself."""

import inspect

import librosa
import numpy as np
import pytest

from beatscale.compat.librosa import beat_track

from ..support import music
from ..support.tools import run_examples

PIECE = music.band(bpm=123, rate=22050)
Y = PIECE.samples.mean(axis=1).astype(np.float32)


def test_signature_and_example():
    def defaults(function):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()
        ]

    assert defaults(beat_track) == defaults(librosa.beat.beat_track)
    run_examples(beat_track.__doc__, "beat_track")


def test_it_returns_what_librosa_does():
    for options, scale in [
        ({}, 512 / 22050), ({"units": "time"}, 1), ({"bpm": 123.0}, 512 / 22050),
        ({"units": "samples", "hop_length": 256}, 1 / 22050),
        ({"sparse": False}, None), ({"y": 0 * Y}, None),
    ]:  # fmt: skip
        ours, theirs = (f(**{"y": Y, **options}) for f in (beat_track, librosa.beat.beat_track))
        assert (type(ours[0]), np.shape(ours[0])) == (type(theirs[0]), np.shape(theirs[0]))
        assert ours[0] == pytest.approx(theirs[0], rel=0.03) and ours[1].dtype == theirs[1].dtype
        if scale:
            music.assert_same_beats(ours[1] * scale, PIECE.beats, 0.025)
        else:
            assert ours[1].shape == theirs[1].shape


def test_start_bpm_chooses_the_level():
    assert beat_track(y=Y, start_bpm=60)[0] == pytest.approx(61.5, abs=0.2)


@pytest.mark.parametrize(
    "options",
    [{"onset_envelope": Y}, {"prior": object()}, {"tightness": 400}, {"bpm": np.array([99, 100])},
     {"units": "bars"}, {"y": np.stack([Y, Y])}, {"y": None}, {"hop_length": 0}],
)  # fmt: skip
def test_refusals_name_the_argument(options):
    with pytest.raises(ValueError, match=rf"\b{next(iter(options))}\b"):
        beat_track(**{"y": Y, **options})
