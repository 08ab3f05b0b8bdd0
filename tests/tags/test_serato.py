"""Serato's BeatGrid, read back by the format's description. `.ci/mixxx` has Mixxx read it."""

import base64
import dataclasses
import io
import shutil
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from mutagen.id3 import GEOB, ID3
from mutagen.mp4 import MP4

from beatscale.cli import main
from beatscale.dj.marks import shifted
from beatscale.tags import serato

from ..dj.results import bars, on_grid, results
from ..support.music import offsets
from ..support.tools import EXAMPLE, reference

LABEL = b"application/octet-stream\0\0Serato BeatGrid\0"


def read(grid):
    """The markers' times, the beats from each to the next, and the last one's tempo."""
    version, count = struct.unpack_from(">HI", grid)
    assert version == 0x100 and len(grid) == 7 + 8 * count
    *values, bpm = struct.unpack_from(f">{'fI' * (count - 1)}ff", grid, 6)
    times, counts = values[::2], values[1::2]
    assert times[0] >= 0 and all(np.diff(times) > 0) and all(counts)  # or Mixxx refuses it
    return times, counts, bpm


def beats_up_to_the_last_marker(grid):
    times, counts, _ = read(grid)
    return np.interp(np.arange(sum(counts) + 1), np.cumsum([0, *counts]), times)


def test_a_steady_song_has_a_marker_on_its_first_downbeat_and_one_at_its_end():
    result = on_grid((120, [3, 4, *bars(4, 4, 4)]), start=0.5, tail=2)
    assert serato.encode(result).hex(" ", -4) == (
        "01000000 00023fc0 00000000 000c40f0 000042f0 000000"
    )
    assert read(serato.encode(result)) == ([1.5, 7.5], [12], 120)
    # With no room for the next downbeat, the last marker is on the last beat.
    assert read(serato.encode(dataclasses.replace(result, duration=7.2))) == ([1.5, 7], [11], 120)


@pytest.mark.parametrize(
    ("stretches", "times", "counts"),
    [
        ([(120, bars(4, 4)), (60, bars(4, 1))], [0, 4, 8], [8, 4]),
        ([(120, bars(4, 2, 4, 1))], [0, 3, 5], [6, 4]),
        ([(120, bars(4, 2)), (60, [3, 4, *bars(4, 1)])], [0, 2, 3, 5, 9], [4, 2, 2, 4]),
        ([(120, bars(4, 4), 0.125), (120, bars(4, 1))], [0, 2, 3.5, 4.125, 6.125], [4, 3, 1, 4]),
        ([(120, bars(4, 4)), (120.01, bars(4, 1))], [0, 6], [12]),
        ([(120, [0] * 10)], [0, 4.5], [9]),
    ],
    ids=["new tempo", "odd bar", "within a bar", "pause", "same tempo", "no bars"],
)
def test_markers(stretches, times, counts):
    found = read(serato.encode(on_grid(*stretches, start=0)))
    assert found == (pytest.approx(times, abs=0.001), counts, pytest.approx(stretches[-1][0]))


@settings(max_examples=100)
@given(results())
def test_every_beat_from_the_first_downbeat_is_on_the_grid(result):
    beats = beats_up_to_the_last_marker(serato.encode(result))
    assert np.abs(offsets(beats, result.beats[result.beats >= result.downbeats[0]])).max() < 0.0021
    assert beats[-1] < result.duration


@pytest.mark.parametrize("start", [-0.02, -0.001, 0, 1e-6, 0.024, 0.026])
def test_a_first_beat_at_the_start_has_a_marker_just_after_it(start):
    """Mixxx throws away a grid with a beat on sample 0. It moves an MP3's by 24 or 26 ms."""
    result = shifted(on_grid((120, bars(4, 4, 4)), start=0), start)
    beats = beats_up_to_the_last_marker(serato.encode(result))
    assert beats[0] - max(start, 0) == pytest.approx(1 / 4000, abs=1e-5)
    assert beats[1:12] == pytest.approx(result.beats[1:], abs=0.002)


def test_a_downbeat_well_before_the_start_gives_way_to_the_next():
    result = shifted(on_grid((120, bars(4, 4, 4)), start=0), -0.1)
    assert read(serato.encode(result))[0][0] == pytest.approx(1.9)


@pytest.mark.parametrize("options", [[], ["--constant"]])
def test_a_file_that_starts_on_the_beat(options, tmp_path):
    path = shutil.copyfile(reference("faults/more/starts-on-beat.m4a"), tmp_path / "loop.m4a")
    assert main(["tag", "--serato", *options, str(path)]) == 0
    text = MP4(path)["----:com.serato.dj:beatgrid"][0]
    grid = base64.b64decode(text[:-1] + b"==").removeprefix(LABEL)
    assert 1 / 44100 < read(grid)[0][0] < 0.01


def test_the_grid_is_on_the_files_clock():
    result = on_grid((120, bars(4, 4)))
    assert read(serato.beat_grid(result, EXAMPLE))[0][0] == pytest.approx(0.3 + 2257 / 44100)
    assert serato.beat_grid(dataclasses.replace(result, segments=()), EXAMPLE) is None


@pytest.mark.parametrize("stretches", [1, 2, 3, 9])
def test_text_is_wrapped_as_serato_does(stretches):
    grid = serato.encode(on_grid(*((100 + 10 * n, bars(4, 4)) for n in range(stretches))))
    lines = serato.to_text(grid).split("\n")
    text = "".join(lines)
    assert base64.b64decode(text[:-1] + "==") == LABEL + grid and "=" not in text
    assert {len(line) for line in lines[:-1]} == {72}
    assert serato.from_text(text) == serato.from_text("\n".join(lines)) == grid


def test_the_frame_is_the_one_that_mutagen_writes():
    tag, file = ID3(), io.BytesIO()
    tag.add(GEOB(0, "application/octet-stream", "", "Serato BeatGrid", b"grid"))
    tag.save(file, padding=lambda _: 0)
    assert serato.geob_body(b"grid") == file.getvalue()[20:]


def test_only_an_empty_grid_counts_as_none():
    assert not serato.has_markers(b"\1\0\0\0\0\0\0") and not serato.has_markers(b"")
    assert serato.has_markers(serato.encode(on_grid((120, bars(4)))))
    for unknown in ["(0.25,120)", "é", "QUJDR"]:
        assert serato.has_markers(serato.from_text(unknown))
