"""Our inference against torch, and the vector kernels against the portable ones."""

from pathlib import Path

import numpy as np
import pytest

import beatscale
from beatscale.core import cpu
from beatscale.features.inputs import Inputs
from beatscale.features.rows import silence_level
from beatscale.network import model
from beatscale.network.shapes import SHAPES, LayerShape

from ..support.features import read_rows
from ..support.tools import EXAMPLE, import_torch


def test_inference_matches_torch(detector):
    torch = import_torch()
    from training.network import Network

    rows = np.tile(read_rows(EXAMPLE, detector)[:864], (4, 1))
    inputs = Inputs(rows, silence_level(rows))
    reference = Network(SHAPES[detector]).eval()
    reference.load(Path(model.WEIGHTS, f"{detector}.npy"))
    with torch.no_grad():
        arrays = inputs.frames(0, len(rows)), inputs.harmony
        expected = reference(*(x if x is None else torch.from_numpy(x)[None] for x in arrays))
    for ours, theirs in zip(model.load(detector).forward(inputs), expected, strict=True):
        errors = np.abs(ours.ravel() / model.UNIT - theirs.numpy().ravel())
        assert errors.max() < 0.25
        assert errors.mean() < 0.03


@pytest.mark.parametrize("name", ["group", "head", "late0"])
def test_a_layer_is_exact_in_both_kernels_and_saturates(name):
    rng = np.random.default_rng(0)
    shape = LayerShape(name, 48, 48, dilation=3 * (name == "late0"))
    values = (rng.integers(-64, 65, shape.size) / 128).astype(np.float32)
    weights, bias = shape.split(values)
    source = rng.integers(-300, 300, (30, 48)).astype(np.int16)
    source[10 : 10 + 3 * shape.taps : 3] = 32767 * np.sign(weights[0])  # the worst for output 0
    before = rng.integers(-32768, 32768, (24, 48)).astype(np.int16)
    taps = np.stack([source[3 * tap :][:24] for tap in range(shape.taps)], axis=1)
    exact = np.floor(np.einsum("rti,oti->ro", taps / 1.0, weights) + bias * model.UNIT + 0.5)
    exact = exact.clip(-32768, 32767) + before * (name == "group")
    for avx2 in {False, cpu.avx2}:
        out = before.copy()
        layer = model.make_layer(shape, values)
        layer.run(avx2, source.ravel(), 48 * shape.dilation, 24, out.ravel(), 0)
        np.testing.assert_array_equal(out, exact.clip(-32768 * (name == "head"), 32767))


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


def test_weights_are_under_a_megabyte():
    assert 0 < sum(path.stat().st_size for path in Path(model.WEIGHTS).iterdir()) < 1e6
