"""`pickles-v1.pickle` holds one object of each public class of the first release."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import beatscale

from ..support.tools import EXAMPLE


def opened(name):
    return pickle.loads((Path(__file__).parent / name).read_bytes())


@pytest.fixture(scope="module")
def stored():
    later = {"Piece": opened("result-v1-pieces.pickle").pieces[0]}
    return opened("pickles-v1.pickle") | later


def test_every_public_class_opens_as_itself(stored):
    classes = {
        prefix + name: kind
        for prefix, module in (("", beatscale), ("mp3.", beatscale.mp3))
        for name in module.__all__
        if isinstance(kind := getattr(module, name), type) and name != "Tracker"
    }
    assert {name: type(value) for name, value in stored.items()} == classes


def test_a_result_is_whole(stored):
    result = stored["Result"]
    assert result.downbeats.tolist() == [0.75, 2.75]
    assert result.segments == (beatscale.Segment(0.25, 120.0, 4),)
    assert beatscale.Result.from_dict(result.to_dict()) == result
    assert (result.subdivision, result.tempo_candidates) == (None, ())


def test_a_result_with_its_later_fields_is_whole():
    result = opened("result-v1-levels.pickle")
    assert (result.meter, result.subdivision) == (2, 3)
    assert result.tempo_candidates == ((120.0, 0.625), (60.0, 0.25))
    assert result.pieces == ()
    assert opened("result-v1-pieces.pickle").pieces == ((0, 2.5, 120, 4), (3, 9, 60, 3))


def test_the_rest_keep_their_values(stored):
    assert str(stored["FormatError"]) == "a.mp3: is empty"
    assert stored["Plan"].estimates == {"cbd": beatscale.Estimate(0.5, 7)}
    assert stored["Beat"] == beatscale.Beat(1.5, 0.5, 1, 0.75)
    start = EXAMPLE.read_bytes()[:2600]
    assert stored["mp3.Info"] == beatscale.mp3.info(start)
    np.testing.assert_array_equal(
        stored["mp3.SideInfo"].global_gain, beatscale.mp3.side_info(start).global_gain
    )
    np.testing.assert_allclose(stored["mp3.Mdct"].lines, beatscale.mp3.mdct(start, 4).lines, 1e-5)
