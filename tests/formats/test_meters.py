"""Exports of music that changes its meter, each read back as the other program counts it."""

import io
import json
import struct
from xml.etree import ElementTree

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beatscale
from beatscale.tags import serato

from ..dj.results import album, bars, drawn, on_grid, results
from ..support.music import offsets

WALTZ_INSIDE = on_grid((120, bars(4, 4, 4, 3, 3, 3, 3, 4, 4, 4)))
ODD_BARS = on_grid((120, bars(4, 2, 4, 4, 5, 4, 4)))
FAST_AND_SLOW = album(
    on_grid((190, bars(*[4] * 20))), on_grid((56, bars(3, 3, 3, 3)), meter=3), ODD_BARS
)
albums = st.lists(results(), min_size=1, max_size=3).map(lambda songs: album(*songs))


def assert_has_the_bars(result, beats, downbeats, tolerance=0.002):
    assert np.abs(offsets(np.array(beats), result.beats)).max() < tolerance
    assert np.abs(offsets(np.array(downbeats), result.downbeats)).max() < tolerance


def rekordbox_marks(result):
    root = ElementTree.fromstring(beatscale.export({"/a.wav": result}, "rekordbox"))
    return [
        (float(m["Inizio"]), float(m["Bpm"]), int(m["Battito"]), int(m["Metro"].split("/")[0]))
        for m in (mark.attrib for mark in root.iter("TEMPO"))
    ]


def test_rekordbox_has_a_mark_for_each_meter():
    assert rekordbox_marks(WALTZ_INSIDE) == [(0.3, 120, 1, 4), (6.3, 120, 1, 3), (12.3, 120, 1, 4)]
    assert [mark[3] for mark in rekordbox_marks(FAST_AND_SLOW)] == [4, 3, 4, 4, 5, 4]


@settings(max_examples=60)
@given(albums)
def test_counting_each_rekordbox_mark_in_its_meter_gives_every_position(result):
    marks = rekordbox_marks(result)
    ends = [*(mark[0] for mark in marks[1:]), result.duration]
    parts = [drawn([mark[:3]], end, mark[3]) for mark, end in zip(marks, ends, strict=True)]
    times, positions = map(np.concatenate, zip(*parts, strict=True))
    nearest = np.abs(times - result.beats[:, None]).argmin(axis=1)
    assert np.abs(times[nearest] - result.beats).max() < 0.006
    assert positions[nearest].tolist() == result.positions.tolist()


@pytest.mark.parametrize("result", [WALTZ_INSIDE, ODD_BARS, FAST_AND_SLOW])
def test_traktor_and_serato_start_a_bar_on_each_downbeat(result):
    """Their markers have no meter, so each piece is counted in its own, as it is alone."""

    def counted(markers):
        ends, beats, downbeats = [*(m[0] for m in markers[1:]), result.duration], [], []
        for (start, bpm), end in zip(markers, ends, strict=True):
            meters = [p.meter for p in result.pieces if p.start <= start] or [result.meter]
            times, positions = drawn([(start, bpm, 1)], end, meters[-1])
            beats, downbeats = [*beats, *times], [*downbeats, *times[positions == 1]]
        return beats, downbeats

    root = ElementTree.fromstring(beatscale.export({"/a.wav": result}, "traktor"))
    cues = [(float(c.get("START")) / 1000, float(c[0].get("BPM"))) for c in root.iter("CUE_V2")]
    assert_has_the_bars(result, *counted(cues))

    grid = serato.encode(result)
    *spans, _ = struct.iter_unpack(">fI", grid[6:-1])
    last = struct.unpack(">ff", grid[-9:-1])
    ends = [*(time for time, _ in spans[1:]), last[0]]
    markers = [(t, 60 * n / (end - t)) for (t, n), end in zip(spans, ends, strict=True)]
    assert_has_the_bars(result, *counted([*markers, last]))


def midi_bars(result):
    """The seconds of each bar line that a DAW draws, with the bar's signature."""
    midi = mido.MidiFile(file=io.BytesIO(beatscale.export(result, "midi")))
    ticks, seconds, signatures, tempo = [0], [0.0], {}, 0
    for message in mido.merge_tracks(midi.tracks):
        ticks.append(ticks[-1] + message.time)
        seconds.append(seconds[-1] + mido.tick2second(message.time, midi.ticks_per_beat, tempo))
        tempo = getattr(message, "tempo", tempo)
        if message.type == "time_signature":
            signatures[ticks[-1]] = message.numerator, message.denominator
    found, tick, signature = [], 0, None
    while tick < ticks[-1]:
        signature = signatures.pop(tick, signature)
        found.append((np.interp(tick, ticks, seconds), signature))
        tick += signature[0] * 4 * midi.ticks_per_beat // signature[1]
    assert not signatures  # each was on a bar line
    return found


@pytest.mark.parametrize("result", [WALTZ_INSIDE, ODD_BARS, FAST_AND_SLOW])
def test_a_daws_bars_are_the_musics(result):
    times, signatures = zip(*midi_bars(result), strict=True)
    lines = np.abs(np.array(times) - result.downbeats[:, None]).argmin(axis=1)
    assert np.array(times)[lines] == pytest.approx(result.downbeats, abs=0.002)
    lengths = np.diff(np.flatnonzero(np.append(result.positions, 1) == 1))
    assert [signatures[line] for line in lines] == [(length, 4) for length in lengths]


@settings(max_examples=40)
@given(albums)
def test_every_downbeat_of_any_album_starts_a_daws_bar(result):
    times, downbeats = np.array([time for time, _ in midi_bars(result)]), result.downbeats
    assert np.abs(offsets(times, downbeats[downbeats > 0.05])).max() < 0.002


def test_jams_gives_each_bar_its_length_and_each_piece_its_tempo():
    _, tempi, places = json.loads(beatscale.export(FAST_AND_SLOW, "jams"))["annotations"]
    assert [row["value"] for row in tempi["data"]] == [190, 56, 120]
    firsts = [row["value"] for row in places["data"] if row["value"]["position"] == 1]
    assert [place["num_beats"] for place in firsts] == [*[4] * 20, 3, 3, 3, 3, 4, 2, 4, 4, 5, 4, 4]


def test_half_notes_follow_the_meter():
    strong = np.isin(WALTZ_INSIDE.beats, WALTZ_INSIDE.half_notes)
    assert WALTZ_INSIDE.positions[strong].tolist() == [*[1, 3] * 3, 1, 1, 1, 1, *[1, 3] * 3]
    waltz = on_grid((120, bars(3, 3, 4, 4, 3, 3, 3)), meter=3)
    assert waltz.positions[np.isin(waltz.beats, waltz.half_notes)].tolist().count(3) == 2
