"""Our inference against torch, and the vector kernels against the portable ones."""

import importlib.util
from pathlib import Path

import numpy as np
import pytest

import beatscale
from beatscale import cpu
from beatscale.features.inputs import Inputs
from beatscale.features.rows import silence_level
from beatscale.network import model
from beatscale.network.shapes import SHAPES

from ..support.features import read_rows
from ..support.tools import EXAMPLE, missing


@pytest.fixture(params=cpu.LEVELS)
def kernels(request, monkeypatch):
    if cpu.LEVELS.index(request.param) > cpu.level:
        pytest.skip(f"needs a processor with {request.param}")
    monkeypatch.setattr(cpu, "level", cpu.LEVELS.index(request.param))
    monkeypatch.setattr(cpu, "avx2", request.param != "portable")


def test_inference_matches_torch(detector, kernels):
    if importlib.util.find_spec("torch") is None:
        missing("needs torch, from the train extra")
    import torch

    from training.network import Network

    rows = np.tile(read_rows(EXAMPLE, detector)[:864], (4, 1))
    inputs = Inputs(rows, silence_level(rows))
    reference = Network(SHAPES[detector]).eval()
    reference.load(Path(model.WEIGHTS, f"{detector}.npy"))
    with torch.no_grad():
        arrays = inputs.frames(0, len(rows)), inputs.harmony
        expected = reference(*(x if x is None else torch.from_numpy(x)[None] for x in arrays))
    for ours, theirs in zip(model.load(detector).forward(inputs), expected, strict=True):
        np.testing.assert_allclose(ours, theirs[0], atol=2e-3)


def test_both_kinds_of_kernel_agree(detector, monkeypatch):
    if not cpu.avx2:
        pytest.skip("needs a processor with AVX2")

    def run():
        rows, lines = read_rows(EXAMPLE, detector), beatscale.mp3.mdct(EXAMPLE).lines
        return rows.astype(int), lines, beatscale.detect(EXAMPLE, detector=detector)

    rows, lines, result = run()
    monkeypatch.setattr(cpu, "avx2", False)
    monkeypatch.setattr(cpu, "level", 0)
    portable_rows, portable_lines, portable = run()
    assert np.abs(rows - portable_rows)[rows > 60].max() <= 1
    np.testing.assert_array_equal(lines, portable_lines)
    np.testing.assert_allclose(result.beats, portable.beats, atol=1e-4)
    np.testing.assert_array_equal(result.positions, portable.positions)


def test_blocks_leave_no_seams(detector, monkeypatch):
    rows = np.tile(read_rows(EXAMPLE, detector), (5, 1))
    whole = model.load(detector).run(rows, silence_level(rows)).logits
    monkeypatch.setattr(model, "_BLOCK_FRAMES", 960)
    parts = model.load(detector).run(rows, silence_level(rows)).logits
    np.testing.assert_allclose(1 / (1 + np.exp(-parts)), 1 / (1 + np.exp(-whole)), atol=0.1)


def test_weights_are_under_a_megabyte():
    assert 0 < sum(path.stat().st_size for path in Path(model.WEIGHTS).iterdir()) < 1e6
