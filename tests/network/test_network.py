"""Our inference against torch, and the vector kernels against the portable ones."""

import numpy as np
import pytest
from beatscale.network.shapes import GRAPHS, UNIT

import beatscale
from beatscale.core import cpu
from beatscale.features.inputs import BlockInputs
from beatscale.features.rows import silence_level
from beatscale.network import model, store
from beatscale.network._runtime import PAIRED_CEILING
from beatscale.network.graph import LayerShape
from beatscale.network.runtime import make_layer

from ..support.features import read_rows
from ..support.tools import EXAMPLE, import_torch


def test_inference_matches_torch(detector):
    torch = import_torch()
    from training.network import Network

    rows = np.tile(read_rows(EXAMPLE, detector)[:864], (4, 1))[2 * model.LEAD :]
    ours = model.load(detector).run(rows, silence_level(rows))
    inputs = BlockInputs(rows, silence_level(rows), -model.LEAD, len(ours.logits))
    reference = Network(GRAPHS[detector]).eval()
    reference.load(store.weights_path(detector))
    with torch.no_grad():
        logits, tempo = reference(*(torch.from_numpy(x)[None] for x in inputs.read(False, UNIT)))
    expected = logits.reshape(-1, 2), tempo.reshape(len(ours.tempo), -1, tempo.shape[2]).mean(1)
    for found, theirs in zip(ours, expected, strict=True):
        errors = np.abs(found - theirs.numpy())
        assert errors.max() < 0.25
        assert errors.mean() < 0.03


LAYERS = {
    "adding": (LayerShape("", "", 48, 40, adds_to="earlier"), False),
    "head": (LayerShape("", "", 48, 8, rectify=False), False),
    "causal block": (LayerShape("", "", 56, 56, dilation=3), True),
    "paired block": (LayerShape("", "", 48, 48, dilation=3), False),
    "widest paired block": (LayerShape("", "", 64, 64, dilation=16), False),
}


@pytest.mark.parametrize("count", [1, 5, 24, 103])
@pytest.mark.parametrize("kind", LAYERS)
def test_a_layer_is_exact_in_both_kernels_and_saturates(kind, count):
    (shape, causal), rng = LAYERS[kind], np.random.default_rng(0)
    weights = rng.integers(-64, 65, (shape.outputs, shape.taps, shape.inputs)) / 128
    bias, dilation = rng.integers(-64, 65, shape.outputs) / 128, shape.dilation
    source = rng.integers(-300, 300, (count + 2 * dilation, shape.inputs))
    worst = count // 2 + dilation * np.arange(shape.taps)
    source[worst] = 32767 * np.sign(weights[0])  # for output 0
    source = (source.clip(0) if dilation else source).astype(np.int16)
    before = rng.integers(-32768, 32768, (count + 1, shape.outputs)).astype(np.int16)

    seen = source.clip(0, PAIRED_CEILING) if "paired" in kind else source
    taps = np.stack([seen[dilation * tap :][:count] for tap in range(shape.taps)], axis=1) / 1.0
    exact = np.floor(np.einsum("rti,oti->ro", taps, weights) + bias * UNIT + 0.5)
    exact += taps[:, 1 + causal] if dilation else 0
    exact = exact.clip(-32768, 32767) + before[:-1] * bool(shape.adds_to)
    layer = make_layer(shape, weights.astype(np.float32), bias.astype(np.float32), UNIT, causal)
    for avx2 in {False, cpu.avx2}:
        out = before.copy()
        layer.run(avx2, source, out[:-1])
        np.testing.assert_array_equal(out[:-1], exact.clip(0 if shape.rectify else -32768, 32767))
        np.testing.assert_array_equal(out[-1], before[-1])


def test_a_network_refuses_other_features():
    with pytest.raises(ValueError, match="other features"):
        model.load("cbd").run(read_rows(EXAMPLE, "tbd"), 0)


def test_both_kinds_of_kernel_agree(detector, monkeypatch):
    if not cpu.avx2:
        pytest.skip("needs a processor with AVX2")

    def run():
        rows, lines = read_rows(EXAMPLE, detector), beatscale.mp3.mdct(EXAMPLE).lines
        return rows.astype(int), lines, beatscale.detect(EXAMPLE, detector=detector)

    rows, lines, result = run()
    monkeypatch.setattr(cpu, "avx2", False)
    portable_rows, portable_lines, portable = run()
    assert np.abs(rows - portable_rows)[rows > 60].max() <= 1
    np.testing.assert_array_equal(lines, portable_lines)
    np.testing.assert_allclose(result.beats, portable.beats, atol=5e-4)
    np.testing.assert_array_equal(result.positions, portable.positions)


def test_blocks_leave_no_seams(detector, monkeypatch):
    rows = np.tile(read_rows(EXAMPLE, detector), (5, 1))
    whole = model.load(detector).run(rows, silence_level(rows)).logits
    monkeypatch.setattr(model, "_BLOCK_FRAMES", 960)
    parts = model.load(detector).run(rows, silence_level(rows)).logits
    np.testing.assert_allclose(1 / (1 + np.exp(-parts)), 1 / (1 + np.exp(-whole)), atol=0.1)
