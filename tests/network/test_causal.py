import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.core.grid import GROUP
from beatscale.features.inputs import RecentInputs
from beatscale.network import causal, store

from ..support.features import read_features
from ..support.tools import DETECTORS, EXAMPLE, import_torch

GROUPS = 225


@pytest.mark.parametrize("avx2", {False, cpu.avx2})
@pytest.mark.parametrize("detector", DETECTORS)
def test_in_any_pieces_a_stream_gives_what_torch_gives(detector, avx2, monkeypatch):
    torch = import_torch()
    from training.network import Network

    monkeypatch.setattr(cpu, "avx2", avx2)
    features, program = read_features(EXAMPLE, detector), causal.load(detector)
    rows = features.rows[: GROUPS * GROUP]

    def hear(cuts):
        listener = causal.Listener(program, GROUPS)
        heard = (listener.hear(piece, 1.0) for piece in np.split(rows, cuts))
        return np.concatenate([outputs.copy() for outputs in heard if outputs is not None])

    ours = hear([])
    np.testing.assert_array_equal(hear([1, 2, 5, 9, 13, 40, 400, 403, 404]), ours)

    recent, network = RecentInputs(features.kind, GROUPS), Network(program.graph)
    recent.add(rows, 1.0)
    network.load(store.weights_path(causal.stored_name(detector)))
    inputs = (torch.from_numpy(x)[None] for x in recent.read(False, program.graph.unit))
    theirs = network.eval()(*inputs)[0][0].detach().numpy()
    assert theirs.std() > 1
    errors = np.abs(ours - theirs)  # of fixed point
    assert errors.max() < 0.06
    assert errors.mean() < 0.008
