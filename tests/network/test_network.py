"""Our inference against torch, and the vector kernels against the portable ones."""

import numpy as np
import pytest

import beatscale
from beatscale.core import cpu
from beatscale.detectors.model import installed
from beatscale.features.inputs import BlockInputs
from beatscale.features.rows import silence_level
from beatscale.network import model, store
from beatscale.network._runtime import PAIRED_CEILING
from beatscale.network.graph import LayerShape
from beatscale.network.runtime import make_layer
from training.models import for_songs

from ..support.features import read_features, read_rows
from ..support.tools import EXAMPLE, import_torch

UNIT = 128


def assert_matches_torch(path, features):
    torch = import_torch()
    from training.network import Network

    rows = np.tile(features.rows[:864], (4, 1))[2 * model.LEAD :]
    ours = model.Network(path).run(features._replace(rows=rows), silence_level(rows))
    inputs = BlockInputs(features.kind, rows, silence_level(rows), -model.LEAD, len(ours.logits))
    reference = Network(store.read_network(path)[0]).eval()
    reference.load(path)
    values = inputs.read(False, reference.graph.unit)
    with torch.no_grad():
        logits, tempo = reference(*(torch.from_numpy(x)[None] for x in values))
    expected = logits.reshape(-1, 2), tempo.reshape(len(ours.tempo), -1, tempo.shape[2]).mean(1)
    for found, theirs in zip(ours, expected, strict=True):
        errors = np.abs(found - theirs.numpy())
        assert errors.max() < 0.25
        assert errors.mean() < 0.03
    return ours


def test_inference_matches_torch(detector):
    assert_matches_torch(store.weights_path(detector), read_features(EXAMPLE, detector))


@pytest.mark.parametrize(("widths", "depth"), [((16, 16, 16), 40), ((16, 96, 272), 2)])
def test_a_deep_or_a_wide_network_matches_torch(widths, depth, tmp_path):
    torch = import_torch()
    from training.network import Network

    features = read_features(EXAMPLE, "cbd")
    graph = for_songs(widths, (1,), (1, 2) * (depth // 2), (2,), features.kind)
    assert len(graph.layers) > 32 or graph.layer("early0").inputs > 64
    torch.manual_seed(0)
    network = Network(graph)
    with torch.no_grad():
        network.head.weight *= 10  # so that an error in a layer before it shows
        for name in (f"deep{i}" for i in range(depth)):
            network.layers[name].weight /= depth**0.5  # or the values outgrow fixed point
    network.export(tmp_path / "new", {})
    assert assert_matches_torch(tmp_path / "new", features).logits.std(axis=0).min() > 0.25


LAYERS = {
    "adding": (LayerShape("", "", 48, 40, adds_to="earlier"), False),
    "head": (LayerShape("", "", 48, 8, rectify=False), False),
    "causal block": (LayerShape("", "", 56, 56, dilation=3), True),
    "paired block": (LayerShape("", "", 48, 48, dilation=3), False),
    "far paired block": (LayerShape("", "", 64, 64, dilation=16), False),
    "wide paired block": (LayerShape("", "", 80, 80, dilation=2), False),
    "widest paired block": (LayerShape("", "", 256, 256, dilation=5), False),
    "block too wide for pairs": (LayerShape("", "", 272, 272, dilation=5), False),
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
    with pytest.raises(ValueError, match="hears side rows, and not lines rows"):
        installed("cbd").network.run(read_features(EXAMPLE, "tbd"), 0)
    with pytest.raises(ValueError, match="hears spectrum rows, and not lines rows"):  # as wide
        installed("pbd").network.run(read_features(EXAMPLE, "tbd"), 0)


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


def test_blocks_give_the_same_as_one_pass(detector, monkeypatch):
    features, network = read_features(EXAMPLE, detector), installed(detector).network
    # The quiet middle is heard against the loud rows around it, which lie in other blocks.
    quiet = features.rows - np.minimum(features.rows, 50)
    features = features._replace(rows=np.vstack([features.rows, quiet] * 2 + [quiet]))
    whole = network.run(features, silence_level(features.rows))
    monkeypatch.setattr(model, "_BLOCK_FRAMES", 960)
    for parts, one in zip(network.run(features, silence_level(features.rows)), whole, strict=True):
        # The running sums of the pitches are rounded, and start anew in each block.
        np.testing.assert_allclose(parts, one, rtol=0, atol=0.03 * features.kind.has_bands)
