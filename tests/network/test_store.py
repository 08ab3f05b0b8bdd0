"""Weights by name: what is refused, and what the stored files tell about themselves."""

import json
from pathlib import Path

import numpy as np
import pytest

from beatscale.network import store
from beatscale.network.model import Network
from training.store import in_bytes, write_network, write_weights

NAMES = ["cbd", "tbd", "pbd", "cbd-live", "tbd-live", "pbd-live"]
GRAPH, WEIGHTS = store.read_network(store.weights_path("cbd"))
SHAPES = GRAPH.weight_shapes()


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
    write_network(path, GRAPH, weights, {})
    with pytest.raises(ValueError, match=f"edited: {message}"):
        Network(path)


def layer(stored, name):
    return next(one for one in stored["layers"] if one["name"] == name)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda g: g.update(version=2), "version 2"),
        (lambda g: g.update(kind="smell"), "'smell' is missing or unknown"),
        (lambda g: g.update(kind="lines"), "front does not fit frame inputs"),
        (lambda g: g.pop("unit"), "'unit' is missing"),
        (lambda g: g.update(unit=0), "unit"),
        (lambda g: g.update(outputs=["head", "tail"]), "outputs are not among"),
        (lambda g: g["layers"].reverse(), "head does not fit"),
        (lambda g: g["layers"].append(g["layers"][-1]), "head is repeated"),
        (lambda g: layer(g, "deep0").update(taps=5), "taps"),
        (lambda g: layer(g, "deep0").update(dilation=-1), "impossible size"),
        (lambda g: layer(g, "deep0").update(inputs=32.0), "impossible size"),
        (lambda g: layer(g, "deep0").update(outputs=40), "changes the number of channels"),
        (lambda g: layer(g, "down").update(outputs=30), "no multiple of 8"),
        (lambda g: layer(g, "down").update(frames=4), "down does not fit early1"),
        (lambda g: layer(g, "up").update(adds_to="deep0"), "up does not fit deep0"),
        # The runtime adds in place, so these would run, and give other values than in training.
        (lambda g: layer(g, "late0").update(source="early1"), "early1, which is used up"),
        (lambda g: layer(g, "late0").update(adds_to="up"), "up, which is used up"),
        (lambda g: g.update(outputs=["early1", "tempo"]), "outputs are not among"),
        (lambda g: layer(g, "down").update(rectify=False), "deep0 .* may be negative"),
    ],
)
def test_a_graph_is_checked_on_load(edit, message, tmp_path):
    stored, path = GRAPH.to_dict(), tmp_path / "edited"
    write_weights(path, WEIGHTS, {store.GRAPH: json.dumps(stored)})
    assert store.read_network(path)[0] == GRAPH
    edit(stored)
    write_weights(path, WEIGHTS, {store.GRAPH: json.dumps(stored)})
    with pytest.raises(ValueError, match=f"edited: has no usable graph: .*{message}"):
        Network(path)


@pytest.mark.parametrize("metadata", [{}, {store.GRAPH: "{"}, {store.GRAPH: "[]"}])
def test_weights_without_a_graph_are_refused(metadata, tmp_path):
    write_weights(tmp_path / "bare", WEIGHTS, metadata)
    with pytest.raises(ValueError, match="bare: has no usable graph"):
        Network(tmp_path / "bare")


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
