"""A few steps of training, whose weights the package can run."""

import numpy as np
import pytest

from beatscale.features.rows import silence_level
from beatscale.network import causal, model, runtime, store

from ..support.tools import EXAMPLE, import_torch


@pytest.mark.parametrize(("detector", "live"), [("cbd", False), ("tbd", True)])
def test_fit_and_export(detector, live, tmp_path):
    import_torch()
    from training import dataset, fit

    features, beats = dataset.read_features(EXAMPLE, detector), np.arange(0.5, 12, 0.5)
    rows, positions = features.rows, np.arange(len(beats)) % 4 + 1
    examples = [dataset.Example(EXAMPLE, features, silence_level(rows), beats, positions, {})]
    run = fit.Run("trial", detector, 2, 0.01, 0.1, {"groove": 1}, live=live)
    fit.fit(run, {"groove": examples}, examples, tmp_path, "digest")

    path = fit.weights_path(tmp_path, "trial")
    assert store.read_provenance(path)["run"].startswith("2 steps")
    assert store.read_weights(path, run.graph.weight_shapes())["front.bias"].any()  # 0 at first
    if live:
        listener = causal.Listener(runtime.make_program(run.graph, path), rows.shape[1], len(rows))
        logits = listener.hear(rows, 1.0)
    else:
        logits = model.Network(run.graph, path).run(rows, examples[0].silence).logits
    assert logits.mean() == pytest.approx(-3, abs=0.5)  # the head's first bias
