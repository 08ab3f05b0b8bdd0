"""The interleaved decoder of energies against the plain one, which conformance streams check."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatscale import mp3
from beatscale.codecs.audio import open_audio
from beatscale.core import cpu

from ...support import music
from ...support.frames import split_frames
from ...support.tools import EXAMPLE, encode, reference

ALL = 24_000  # Hz


def energies_of(data, top_hertz):
    with open_audio(data) as audio:
        parts = [g.energies.copy() for g in audio.stream.line_energies(0, np.inf, top_hertz)]
        return np.concatenate(parts), tuple(audio.stream.warnings)


def expected_energies(mdct):
    weights = np.where(mdct.block_type == 2, 1 / 3, 1) * 2 / mdct.lines.shape[1]
    return (weights[:, :, None] * mdct.lines.astype(float) ** 2).sum(axis=1)


def assert_same_energies(data, top_hertz):
    found, _ = energies_of(data, top_hertz)
    expected = expected_energies(mp3.mdct(data, found.shape[1]))
    assert expected.max() > 1e-6
    np.testing.assert_allclose(found, expected, rtol=5e-5, atol=1e-20)


@pytest.mark.parametrize("avx2", {False, cpu.avx2})
@pytest.mark.parametrize(
    "command",
    ["lame -b 320", "lame -b 128 -m s", "lame -V 7", "lame -m m -b 320", "lame -b 24 --resample 16",
     "lame -m m -b 64 --resample 8", "shineenc -b 192"],
)  # fmt: skip
def test_energies_are_the_squares_of_the_lines(command, avx2, monkeypatch):
    monkeypatch.setattr(cpu, "avx2", avx2)
    data = encode(music.band(seconds=2).samples, 44100, command)
    for top_hertz in (1000, 11_025, ALL):
        assert_same_energies(data, top_hertz)


@pytest.mark.parametrize("name", ["l3-compl", "l3-si", "l3-si_huff", "l3-si_block", "l3-he_32khz"])
def test_every_table_and_block_type(name):
    frames = split_frames(reference(f"mp3/conformance/{name}.bit").read_bytes())
    assert_same_energies(b"".join(frames[:-1]), ALL)  # the last may be cut short


@settings(max_examples=80)
@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(4, 400), st.integers(1, 255)), max_size=30)
)
def test_both_find_the_same_damage_and_a_damaged_frame_repeats_the_last_granule(edits):
    frames = [bytearray(frame) for frame in split_frames(EXAMPLE.read_bytes()[:20_000])[:42]]
    for frame, at, bits in edits:
        frames[frame][at] ^= bits
    data = b"".join(frames)
    (found, warnings), mdct = energies_of(data, ALL), mp3.mdct(data)
    assert warnings == mdct.warnings
    expected, types = expected_energies(mdct), mdct.block_type
    # Mid/side coding keeps the sum of energies only where both channels have the same windows.
    comparable = ((types[:, 0] == 2) == (types[:, 1] == 2)) & expected.any(axis=1)
    np.testing.assert_allclose(found[comparable], expected[comparable], rtol=5e-5, atol=1e-20)
    for granule in np.flatnonzero(~expected.any(axis=1))[1:]:
        assert not found[granule].any() or (found[granule] == found[granule - 1]).all()
