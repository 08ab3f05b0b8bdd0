"""The feature stages against plain NumPy."""

import numpy as np
import pytest

import beatscale
from beatscale.codecs.audio import open_audio
from beatscale.codecs.mp3 import repacked
from beatscale.core.grid import FRAME_RATE
from beatscale.features.kinds import SIDE
from beatscale.features.rows import RowGrid
from beatscale.media.decoders import sndfile

from ..support.features import read_live_rows
from ..support.frames import junk, split_frames
from ..support.tools import EXAMPLE, encode, run


def test_band_levels_are_the_energies_of_the_left_and_right_lines():
    mdct = beatscale.mp3.mdct(EXAMPLE, 288)
    weights = np.where(mdct.block_type == 2, 1 / 3, 1)[:, :, None]
    power = (weights * mdct.lines.astype(float) ** 2).sum(axis=1)
    edges = np.ceil(np.append(np.arange(18), np.geomspace(18, 288, 47)) - 0.5).astype(int)
    levels = 4 * (np.log2(np.add.reduceat(power, edges[:-1], axis=1) + 1e-30) + 54)
    errors = (read_live_rows(EXAMPLE, "tbd")[:, :64] - levels)[levels > 60]
    assert errors.min() > -1.4 and errors.max() < 0.01  # the logarithm is rounded down


def test_cbd_never_looks_at_main_data(clean):
    info, *frames = split_frames(clean)
    scrambled = info + b"".join(f[:36] + junk(len(f) - 36, i) for i, f in enumerate(frames))
    assert beatscale.detect(scrambled, detector="cbd") == beatscale.detect(clean, detector="cbd")


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_rows_land_on_the_grid(rate):
    rows = np.random.default_rng(0).integers(256, size=(300, 1), dtype="u1")
    times, grid = 0.1 + np.arange(300) * 576 / rate, RowGrid(SIDE._replace(width=1))
    for part in np.array_split(np.arange(300), [1, 7, 150]):
        grid.add(rows[part], times[part[0]], 576 / rate)
    features = grid.finish(0, [])
    frames = features.origin + np.arange(len(features.rows)) / FRAME_RATE
    assert -1e-9 < times[-1] - frames[-1] < 1 / FRAME_RATE
    np.testing.assert_allclose(features.rows[:, 0], np.interp(frames, times, rows[:, 0]), atol=1.01)


@pytest.mark.parametrize("command", ["lame -V 0", "lame -p -b 64 --resample 22.05", "lame -b 320"])
@pytest.mark.parametrize("descriptors", [False, sndfile.DESCRIPTORS_WORK])
def test_repacked_frames_decode_as_mpg123_decodes_the_file(command, descriptors, song, monkeypatch):
    monkeypatch.setattr(sndfile, "DESCRIPTORS_WORK", descriptors)
    monkeypatch.setattr(repacked, "_PIECE_BYTES", 1)  # so that pieces have to be joined
    data = encode(song.samples, 44100, command)
    expected = np.frombuffer(run("mpg123", "-q", "-e", "f32", "-s", "-", data=data), "f4")
    with open_audio(data) as audio:
        blocks = list(audio.decoder().blocks(0, np.inf))
    ours = np.concatenate([block.samples for block in blocks])
    first = round(-blocks[0].start * blocks[0].rate)
    np.testing.assert_allclose(ours[first:].ravel()[: len(expected)], expected, atol=1e-5)
