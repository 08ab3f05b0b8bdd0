import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.live import learned
from beatscale.live._listener import RecentInputs
from beatscale.network.causal import CAUSAL_SHAPES, OUTPUTS
from beatscale.network.model import WEIGHTS, read_weights

from ..support.features import read_rows
from ..support.tools import EXAMPLE, import_torch


@pytest.mark.parametrize("avx2", {False, cpu.avx2})
@pytest.mark.parametrize("detector", CAUSAL_SHAPES)
def test_step_by_step_it_gives_what_torch_gives(detector, avx2, monkeypatch):
    torch = import_torch()
    from training.network import CausalNetwork

    monkeypatch.setattr(cpu, "avx2", avx2)
    shape, rows = CAUSAL_SHAPES[detector], read_rows(EXAMPLE, detector)[:900]
    ours = np.empty((227, OUTPUTS), np.float32)
    weights = learned.pack_weights(shape, read_weights(f"{detector}-live"))
    assert learned.make_listener(detector, weights, ours).hear(rows.ravel(), 1.0) == 225

    recent, network = RecentInputs(False, rows.shape[1]), CausalNetwork(shape)
    inputs = np.empty((225, recent.size), np.float32)
    recent.run(rows.reshape(225, -1), inputs)
    network.load(f"{WEIGHTS}/{detector}-live.npy")
    theirs = network.eval()(torch.from_numpy(inputs[None]))[0].detach().numpy()
    assert theirs.std() > 1
    np.testing.assert_allclose(ours[:225], theirs, atol=0.01)
