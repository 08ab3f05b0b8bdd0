import numpy as np
import pytest

from beatscale.core import cpu
from beatscale.core.grid import FRAME_RATE
from beatscale.detectors.model import installed
from beatscale.features.beats import BeatInputs
from beatscale.features.rows import silence_level
from beatscale.network import bars, store

from ..support import music
from ..support.features import read_features
from ..support.tools import encode, import_torch


def test_the_runtime_gives_what_torch_gives(song, clean, detector):
    torch = import_torch()
    from training.network import Network

    path, features = store.weights_path(detector + store.BARS), read_features(clean, detector)
    graph = store.read_network(path)[0]
    network = Network(graph).eval()
    network.load(path)
    starts = (song.beats - features.origin) * FRAME_RATE
    silence = silence_level(features.rows[int(starts[0]) : int(starts[-1]) + 1])
    lengths = bars.beat_lengths(starts)
    inputs = BeatInputs(cpu.avx2, features.kind, features.rows, silence, starts, lengths)
    with torch.no_grad():
        (expected,) = network(
            *(torch.from_numpy(x)[None] for x in inputs.read(cpu.avx2, graph.unit))
        )
    heard = bars.BarNetwork(path).run(features, song.beats)
    assert np.abs(heard.logits - expected[0].numpy()).mean() < 0.03
    np.testing.assert_allclose(heard.means, heard.logits.mean(axis=0), atol=1e-4)


def test_blocks_give_the_same_as_one_pass(clean, detector, monkeypatch):
    features, network = read_features(clean, detector), installed(detector).bar_network
    times = np.linspace(0.3, 19, 400)
    whole = network.run(features, times).logits
    monkeypatch.setattr(bars, "_BLOCK_BEATS", 96)
    np.testing.assert_array_equal(network.run(features, times).logits, whole)


def level_heard(features, times, detector):
    return np.argmax(installed(detector).bar_network.run(features, times).means[bars.LEVEL])


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
@pytest.mark.parametrize(
    ("bpm", "ratio"), [(120, 1), (96, 1 / 2), (132, 2), (100, 2 / 3), (140, 3 / 2)]
)
def test_the_level_of_given_beats_is_heard(bpm, ratio, detector):
    piece = music.band(bpm=bpm, seconds=20)
    features = read_features(encode(piece.samples, 44100), detector)
    times = np.arange(piece.beats[0], piece.beats[-1], 60 / bpm * ratio)
    assert level_heard(features, times, detector) == bars.RATIOS.index(ratio)


@pytest.mark.parametrize("detector", ["tbd", "pbd"])
def test_off_beats_are_heard(song, clean, detector):
    between = (song.beats[1:] + song.beats[:-1]) / 2
    assert level_heard(read_features(clean, detector), between, detector) == bars.OFF_BEAT


def test_a_pause_is_no_part_of_the_beat_before_it():
    assert bars.beat_lengths(np.array([0, 1, 2, 30, 31.0])).tolist() == [1, 1, 1.5, 1, 1]


def test_a_network_refuses_what_it_was_not_made_for(song, clean):
    with pytest.raises(ValueError, match="is no bar network"):
        bars.BarNetwork(store.weights_path("tbd"))
    with pytest.raises(ValueError, match="hears lines rows, and not side rows"):
        installed("tbd").bar_network.run(read_features(clean, "cbd"), song.beats)
