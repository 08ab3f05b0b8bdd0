import numpy as np
import pytest

from beatscale.core.grid import FRAME_RATE
from training import causal_room
from training.dataset import Example, read_features

from ..support import music
from ..support.tools import encode


@pytest.mark.parametrize("seed", range(4))
def test_a_room_rings_and_hisses_as_stated(seed):
    rate, rng = 22050, np.random.default_rng(seed)
    dry = np.zeros(8 * rate, np.float32)
    dry[4 * rate : 5 * rate] = rng.standard_normal(rate)
    wet = causal_room.through_a_room(dry, rate, rng)
    noise, tail = wet[: 4 * rate].var(), wet[5 * rate :][:1000].var()
    assert 4 < 10 * np.log10(wet.var() / noise - 1) < 21
    assert tail > 2 * noise and wet.var() == pytest.approx(dry.var(), rel=0.2)


def test_onsets_keep_their_times(tmp_path):
    piece, path = music.clicks(seconds=4), tmp_path / "clicks.mp3"
    path.write_bytes(encode(piece.samples * [1, -1], 44100))
    dry = Example(path, read_features(path, "pbd"), 0, piece.beats, piece.positions, {})
    (wet,) = causal_room.in_rooms(tmp_path, "clicks", [dry])
    level = wet.features.rows[:, -1].astype(int)
    for frame in wet.beat_frames.round().astype(int):
        rises = np.diff(level[frame - 10 : frame + 10])
        assert abs(rises.argmax() + 1 - 10) / FRAME_RATE < 0.02
    assert level[4:].min() > 0 == np.median(dry.features.rows[:, -1])  # after the lead-in
