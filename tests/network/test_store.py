"""Weights by name: what is refused, and what the stored files tell about themselves."""

from pathlib import Path

import numpy as np
import pytest
from beatscale.network.shapes import GRAPHS

from beatscale.network import store
from beatscale.network.model import Network
from training.store import in_bytes, write_weights

NAMES = ["cbd", "tbd", "pbd", "cbd-live", "tbd-live", "pbd-live"]
SHAPES = GRAPHS["cbd"].weight_shapes()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda w: w.pop("up.bias"), "lacks up.bias"),
        (lambda w: w.update(spare=np.ones(1)), "holds spare"),
        (lambda w: w.update({"down.weight": w["down.weight"].T}), r"down.weight is .*64, 1, 32"),
    ],
)
def test_weights_that_do_not_fit_are_refused(edit, message, tmp_path):
    weights, path = store.read_weights(store.weights_path("cbd"), SHAPES), tmp_path / "edited"
    edit(weights)
    write_weights(path, weights, {})
    with pytest.raises(ValueError, match=f"edited: {message}"):
        Network(GRAPHS["cbd"], path)


@pytest.mark.parametrize(("kept", "message"), [(0, "is not a"), (99, "is not a"), (-1, "short")])
def test_a_cut_file_is_refused(kept, message, tmp_path):
    (path := tmp_path / "cut").write_bytes(Path(store.weights_path("cbd")).read_bytes()[:kept])
    with pytest.raises(ValueError, match=f"cut: .*{message}"):
        store.read_weights(path, SHAPES)


def test_the_order_in_the_file_does_not_matter(tmp_path):
    weights = store.read_weights(store.weights_path("cbd"), SHAPES)
    write_weights(tmp_path / "turned", dict(reversed(weights.items())), {})
    np.testing.assert_equal(store.read_weights(tmp_path / "turned", SHAPES), weights)


def test_weights_in_bytes_are_within_half_a_step(tmp_path):
    weights, path = store.read_weights(store.weights_path("cbd"), SHAPES), tmp_path / "small"
    write_weights(path, in_bytes(weights), {})
    assert path.stat().st_size < 0.6 * Path(store.weights_path("cbd")).stat().st_size
    for name, values in store.read_weights(path, SHAPES).items():
        largest = np.abs(weights[name]).max(axis=-1, keepdims=True)
        assert (np.abs(values - weights[name]) <= largest / 250 + 1e-6).all()


@pytest.mark.parametrize("name", NAMES)
def test_weights_carry_their_provenance_and_scores(name):
    assert store.read_provenance(store.weights_path(name)).keys() >= {"data", "seed", "commit"}
    scores = store.validation_scores(name)
    assert 0 < scores.cmlt <= scores.amlt <= 1 and 0 < scores.beat_f <= 1 and scores.clips > 100
    assert store.VALIDATION not in store.read_settings(name)


def test_weights_are_under_eight_megabytes():
    assert 0 < sum(path.stat().st_size for path in Path(store.WEIGHTS).iterdir()) < 8e6
