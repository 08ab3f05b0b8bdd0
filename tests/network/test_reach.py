"""The context around a block, against how far a changed input is seen to travel."""

import numpy as np
import pytest

from beatscale.core.grid import GROUP
from beatscale.features.inputs import BlockInputs
from beatscale.features.kinds import KINDS
from training.models import SHAPES

from ..support.tools import import_torch

FRAMES, MIDDLE = 2048, 1024


@pytest.mark.parametrize("shape", SHAPES)
def test_a_graphs_reach_is_that_of_its_gradients(shape):
    torch = import_torch()
    from training.network import Network

    kind = KINDS["lines"]
    graph = SHAPES[shape](kind)
    network = Network(graph).double()
    for weights in network.parameters():
        torch.nn.init.constant_(weights, 0.01)  # so that no path is cut off or cancelled
    frame_inputs, harmony_inputs = kind.inputs(graph.on_beats)
    length, middle = 3 * FRAMES // 2, 3 * MIDDLE // 2  # whole beats too
    frames = torch.ones(1, length, frame_inputs, dtype=torch.double, requires_grad=True)
    harmony = torch.ones(1, length // GROUP, harmony_inputs, dtype=torch.double)
    # Blocks start and end on the steps of the slowest layer, so the reach counts from such a step.
    step = max(layer.frames for layer in graph.layers)
    outputs = (values.reshape(length // step, -1) for values in network(frames, harmony))
    sum(values[middle // step].sum() for values in outputs).backward()
    seen = np.flatnonzero(frames.grad[0].numpy().any(axis=1))
    before, after = middle - seen[0], seen[-1] + 1 - (middle + step)
    assert (before, after) == (graph.reach, 0 if graph.causal else graph.reach)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kinds_reach_covers_its_inputs(kind):
    rows = np.random.default_rng(0).integers(60, 120, (FRAMES, kind.width), np.uint8)

    def inputs(first, stop):
        frames, harmony = BlockInputs(kind, rows, 10, first, stop - first).read(False, 128)
        return np.hstack([frames.reshape(len(harmony), -1), harmony])

    whole, context = inputs(0, FRAMES), -(-kind.reach // GROUP)
    for first in (192, 384):
        own = inputs(first, first + 1152)[context:-context]
        # The running sums of the pitches are rounded, and start anew in each block.
        expected = whole[first // GROUP + context :][: len(own)]
        np.testing.assert_allclose(own, expected, rtol=0, atol=kind.has_bands / 128)
