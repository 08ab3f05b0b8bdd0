"""The compiled walk through an MP4 file's fragments, held to FFmpeg's reader and to its limits."""

import io

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatscale
from beatscale.media.containers.mp4.fragments import Runs, read_runs, skip_broken_fragments
from beatscale.media.containers.mp4.movie import Movie
from beatscale.media.containers.mp4.packets import Packets
from beatscale.media.source import open_source

from ...support.aac import coded_bursts
from ...support.decoding import ffmpeg, made
from ...support.frames import junk

VIDEO = "-f lavfi -i testsrc=s=32x32:r=10:d=5"


def fragmented(flags, sound=None):
    options = f"-c:a copy -c:v mpeg4 -frag_duration 90000 -movflags empty_moov{flags}"
    return ffmpeg(VIDEO, sound or coded_bursts(".m4a"), options=options, suffix=".mp4")


@pytest.mark.parametrize(
    "flags", ["", "+omit_tfhd_offset", "+default_base_moof", "+separate_moof", "+frag_every_frame"]
)
def test_packets_are_those_that_ffmpeg_finds(flags):
    with av.open(io.BytesIO(data := fragmented(flags))) as container:
        found = [each for each in container.demux(audio=0) if each.size]
    with open_source(data) as source:
        movie = Movie(source, 0)
        runs, first = (read_runs(movie, movie.default_sound(), *most) for most in ([], [3]))
    assert list(zip(*runs.packets, strict=True)) == [(each.pos, each.size) for each in found]
    assert runs.stamps.tolist() == [found[index].dts for index in [0, *runs.ends[:-1]]]
    assert runs.ticks[5] == runs.stamps[6] - runs.stamps[5]
    np.testing.assert_array_equal(first.ends, runs.ends[:3])


@pytest.mark.parametrize("size", [*range(16_370, 16_400, 3), 100_000])
def test_the_next_fragment_is_found_wherever_a_read_ends(size):
    data = fragmented("+default_base_moof")
    place = data.index(b"moof", 20_000) - 4
    with open_source(data[:place] + b"\xff" * 8 + junk(size - 8) + data[place:]) as source:
        assert skip_broken_fragments(Movie(source, 0)) == {place: size.to_bytes(4, "big") + b"free"}


@given(st.lists(st.tuples(st.integers(-1, 12), st.integers(0, 3)), max_size=8), st.integers(0, 3))
def test_steps_are_those_that_the_next_run_confirms(rows, due):
    stamps, ticks = np.array(rows, np.int64).reshape(-1, 2).T
    steps = Runs(Packets.gap(0), ticks, stamps, ticks, ticks).lasting_steps(due)
    for index, (stamp, length) in enumerate(rows):
        following = [later - length for later, _ in rows[index + 1 : index + 2] if later >= 0]
        shown = [each - due for each in [stamp, *following]] if stamp >= 0 else [0]
        assert steps[index] == (min(shown, key=abs) if min(shown) * max(shown) > 0 else 0)
        due += steps[index] + length


@pytest.mark.parametrize("codec", ["aac", "alac"])
def test_limits_hold_for_every_codec(codec, monkeypatch):
    data = fragmented("", made(".m4a", f"-c:a {codec}"))
    with monkeypatch.context() as patched:
        patched.setattr("beatscale.core.limits.MAX_MP4_FRAGMENT_BOXES", 300)
        with pytest.raises(beatscale.LimitError, match="300 MP4 boxes"):
            beatscale.detect(data)
    monkeypatch.setattr("beatscale.core.limits.MAX_BREAKS", 5)
    with pytest.raises(beatscale.LimitError, match="5 tags, holes"):
        beatscale.detect(data.replace(b"mdat", bytes(4)))
