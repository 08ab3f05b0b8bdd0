"""Each format is read back by the library of the program that it is for."""

import csv
import dataclasses
import io
import json
import os
import shutil
from urllib.parse import unquote_to_bytes
from xml.etree import ElementTree

import jams
import mido
import mir_eval
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyrekordbox.rbxml import RekordboxXml

import beatscale
from beatscale import Result, Segment, export
from beatscale.cli import main
from beatscale.formats.annotations import read_annotation

from ..support.tools import EXAMPLE

FORMATS = ["json", "beats", "csv", "audacity", "jams", "rekordbox", "midi"]
NAME = '=1+1 <b>&amp; "é" 曲 #1 100%'
RESULT = Result(
    beats=np.concatenate([0.3 + 0.5 * np.arange(9), 4.8 + 0.4 * np.arange(8)]),
    positions=(np.arange(17) + 2) % 4 + 1,
    tempo=120.0,
    meter=4,
    confidence=0.9,
    bar_confidence=0.8,
    segments=(Segment(0.3, 120.0, 3), Segment(4.8, 150.0, 4)),
    detector="tbd",
    duration=8.0,
    warnings=(),
)
SILENT = beatscale.detect_samples(np.zeros(8000), 8000)


def saved(tmp_path, results, format):
    (tmp_path / format).write_bytes(export(results, format))
    return tmp_path / format


@pytest.mark.parametrize("format", FORMATS[:5])
@pytest.mark.parametrize(
    "result", [RESULT, dataclasses.replace(RESULT, positions=np.zeros(17, int)), SILENT]
)
def test_eval_reads_what_is_exported(format, result, tmp_path):
    times, positions = read_annotation(saved(tmp_path, {NAME: result}, format))
    np.testing.assert_allclose(times, result.beats, atol=1e-4)
    np.testing.assert_array_equal(positions, result.positions)


def test_tables(tmp_path):
    times, labels = mir_eval.io.load_labeled_events(saved(tmp_path, RESULT, "beats"), "\t")
    assert (times[:3].tolist(), labels[:3]) == ([0.3, 0.8, 1.3], ["3", "4", "1"])
    rows = list(csv.reader(export(RESULT, "csv").decode().splitlines()))
    assert rows[1:3] == [["0.800000", "0.4"], ["1.300000", "1.1"]]
    assert export(RESULT, "audacity").startswith(b"0.300000\t0.300000\t3\n")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("result", [RESULT, SILENT])
def test_jams(result, tmp_path):
    with saved(tmp_path, {f"{NAME}.mp3": result}, "jams").open() as file:
        document = jams.load(file, validate=True, strict=True)
    times, values = document.annotations["beat", 0].to_event_values()
    assert (times.tolist(), values) == (result.beats.tolist(), result.positions.tolist())
    assert document.file_metadata.title == NAME


def test_rekordbox(tmp_path):
    tracks = {f"/music/{NAME}.mp3": RESULT, "/music/silence.mp3": SILENT}
    collection = RekordboxXml(saved(tmp_path, tracks, "rekordbox"))
    first, second = collection.get_tracks()
    assert (first.Name, first.AverageBpm) == (NAME, 120)
    assert first.Location.endswith(f"music/{NAME}.mp3")
    marks = [(t.Inizio, t.Bpm, t.Metro, t.Battito) for t in first.tempos]
    assert (marks, second.tempos) == ([(0.3, 120, "4/4", 3), (4.8, 150, "4/4", 4)], [])
    assert collection.get_playlist("beatscale").get_tracks() == [1, 2]


SIGNATURES = [
    (2, 2, (2, 4)), (3, None, (3, 4)), (5, 2, (5, 4)), (6, 2, (6, 4)), (7, 2, (7, 4)),
    (2, 3, (6, 8)), (3, 3, (9, 8)), (4, 3, (12, 8)),
]  # fmt: skip


def in_meter(meter, subdivision, bpm=120.0, positions=None):
    positions = np.arange(3 * meter) % meter + 1 if positions is None else np.array(positions)
    return dataclasses.replace(
        RESULT,
        beats=np.arange(len(positions)) * 60 / bpm,
        positions=positions,
        tempo=bpm,
        meter=meter,
        subdivision=subdivision,
        segments=(Segment(0.0, bpm, 1),),
        duration=len(positions) * 60 / bpm,
    )


def midi_signatures(result):
    midi = mido.MidiFile(file=io.BytesIO(export(result, "midi")))
    return [(m.numerator, m.denominator) for m in midi if m.type == "time_signature"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("meter", "subdivision", "signature"), SIGNATURES)
def test_every_format_carries_the_meter(meter, subdivision, signature, tmp_path):
    result = in_meter(meter, subdivision)
    for format in FORMATS[:5]:
        assert read_annotation(saved(tmp_path, result, format)).positions.max() == meter
    assert Result.from_dict(json.loads(export(result, "json"))) == result
    assert midi_signatures(result) == [signature]
    (track,) = RekordboxXml(saved(tmp_path, {"/a.mp3": result}, "rekordbox")).get_tracks()
    assert [(t.Metro, t.Bpm) for t in track.tempos] == [("{}/{}".format(*signature), 120)]
    with saved(tmp_path, result, "jams").open() as file:
        places = jams.load(file, strict=True).annotations["beat_position", 0].to_event_values()[1]
    assert {(place["num_beats"], place["beat_units"]) for place in places} == {signature}
    assert (places[1]["position"], places[-1]["measure"]) == (4 if subdivision == 3 else 2, 3)


@pytest.mark.parametrize(
    ("bpm", "signature"), [(20, (6, 4)), (40, (6, 8)), (180, (6, 8)), (210, (2, 4))]
)
def test_midi_keeps_a_dotted_beat_while_its_tempo_is_in_range(bpm, signature):
    assert midi_signatures(in_meter(2, 3, bpm)) == [signature]


def test_a_short_bar_keeps_the_bars_after_it():
    result = in_meter(4, 3, positions=[1, 2, 3, 4, 1, 2, 1, 2, 3, 4, 1, 2])
    assert midi_signatures(result) == [(12, 8), (6, 8), (12, 8)]
    for segments in (result.segments, (*result.segments, Segment(2.99, 120.0, 1))):
        data = export({"a": dataclasses.replace(result, segments=segments)}, "rekordbox")
        marks = ElementTree.fromstring(data).findall(".//TEMPO")
        assert [mark.get("Battito") for mark in marks] == ["1", "1"]
        assert float(marks[1].get("Inizio")) == pytest.approx(3, abs=0.011)


@pytest.mark.parametrize(
    ("path", "location"),
    [
        (r"\\nas\My Music\a.mp3", "//nas/My%20Music/a.mp3"),
        (r"\\?\UNC\nas\music\a.mp3", "//nas/music/a.mp3"),
        (r"C:\Music\sets\..\a.mp3", "/C:/Music/a.mp3"),
        (r"\\?\C:\Music\a.mp3", "/C:/Music/a.mp3"),
        ("D:/Music/a.mp3", "/D:/Music/a.mp3"),
        ("//music/b\\c/a.mp3", "/music/b%5Cc/a.mp3"),  # no share, where this test runs
    ],
)
def test_rekordbox_locations(path, location):
    track = ElementTree.fromstring(export({path: RESULT}, "rekordbox")).find(".//TRACK")
    assert (track.get("Location"), track.get("Name")) == (f"file://localhost{location}", "a")


def test_rekordbox_grid_holds_through_a_long_mix():
    mix = dataclasses.replace(RESULT, segments=(Segment(0, 127.3449, 1),), duration=3600.0)
    mark = ElementTree.fromstring(export({"a": mix}, "rekordbox")).find(".//TEMPO")
    assert abs(float(mark.get("Bpm")) / 127.3449 - 1) * 3600 < 0.005


@pytest.mark.parametrize("format", FORMATS)
def test_no_name_breaks_a_format(format):
    raw = b"/a\x01\x1b\n\xff]]>.mp3"
    data = export({os.fsdecode(raw): RESULT}, format)
    if format == "rekordbox":
        location = ElementTree.fromstring(data).find(".//TRACK").get("Location")
        assert unquote_to_bytes(location) == b"file://localhost" + raw
    elif format == "json":
        assert os.fsencode(json.loads(data)["path"]) == raw
    else:
        assert b"\x1b\n" not in data and len(data) > 100


@settings(max_examples=50)
@given(
    st.floats(0, 30),
    st.lists(
        st.tuples(st.floats(0.25, 1.2) | st.just(40.0), st.integers(1, 5)), min_size=1, max_size=30
    ),
    st.sampled_from([2, 3]),
)
def test_midi_beats_and_bars_fall_on_the_music(start, bars, subdivision):
    beats = start + np.cumsum([0, *(i for interval, count in bars for i in [interval] * count)])
    positions = np.array([*(p % 4 + 1 for _, count in bars for p in range(count)), 1])
    result = dataclasses.replace(RESULT, beats=beats, positions=positions, subdivision=subdivision)
    data = export({NAME: result}, "midi")
    midi = mido.MidiFile(file=io.BytesIO(data), charset="utf-8")
    clock = np.cumsum([message.time for message in midi])
    np.testing.assert_allclose(clock[[m.type == "note_on" for m in midi]], beats, atol=0.0011)

    tick, bar_start, bar, on_a_bar_line = 0, 0, 1, []
    for message in midi.merged_track:
        tick += message.time
        if message.type == "time_signature":
            assert (tick - bar_start) % bar == 0
            bar_start, bar = (
                tick,
                4 * midi.ticks_per_beat * message.numerator // message.denominator,
            )
        elif message.type == "note_on":
            on_a_bar_line.append((tick - bar_start) % bar == 0)
    # No tempo in the range fits a line into less than 50 ms.
    assert all(np.array(on_a_bar_line)[(positions == 1) & (beats >= 0.0501)])
    assert midi.tracks[0].name == NAME


@settings(max_examples=150)
@given(
    st.floats(0, 0.2) | st.floats(0, 30),
    st.sampled_from([10, 29, 31, 55, 120, 215, 299, 600]),
    st.lists(st.floats(0.9, 1.1) | st.floats(0.01, 9), max_size=12),
    st.sampled_from([2, 3]),
)
def test_midi_holds_in_a_daw_that_clamps_the_tempo(start, bpm, ratios, subdivision):
    beats = start + np.cumsum([0, *ratios]) * 60 / bpm
    result = dataclasses.replace(
        RESULT,
        beats=beats,
        positions=np.arange(len(beats)) % 4 + 1,
        tempo=bpm,
        subdivision=subdivision,
    )
    midi = mido.MidiFile(file=io.BytesIO(export(result, "midi")))
    for message in midi.tracks[0]:
        if message.type == "set_tempo":
            message.tempo = min(max(message.tempo, mido.bpm2tempo(300)), mido.bpm2tempo(30))
        elif message.type == "time_signature":
            assert message.denominator <= 16
    clock = np.cumsum([message.time for message in midi])
    np.testing.assert_allclose(clock[[m.type == "note_on" for m in midi]], beats, atol=0.0011)


@pytest.mark.parametrize(("bpm", "unit"), [(20, 2), (55, 4), (215, 4), (400, 8)])
def test_midi_after_a_beat_at_the_very_start_each_is_on_its_line(bpm, unit):
    result = dataclasses.replace(
        RESULT, beats=0.01 + np.arange(17) * 60 / bpm, positions=np.arange(17) % 4 + 1, tempo=bpm
    )
    conductor, clicks = mido.MidiFile(file=io.BytesIO(export(result, "midi"))).tracks
    meters = [(m.numerator, m.denominator) for m in conductor if m.type == "time_signature"]
    ticks = np.cumsum([m.time for m in clicks])[[m.type == "note_on" for m in clicks]]
    assert meters == [(4, unit)]
    assert ticks[1:].tolist() == [beat * 4 * 960 // unit for beat in range(1, 17)]


@pytest.mark.parametrize(
    ("results", "format"),
    [
        (RESULT, "pdf"),
        (RESULT, "rekordbox"),
        ({"a": RESULT, "b": RESULT}, "midi"),
        ([RESULT], "json"),
    ],
)
def test_bad_arguments(results, format):
    with pytest.raises(ValueError, match=r"format|results"):
        export(results, format)


@pytest.mark.parametrize("format", FORMATS)
def test_command_prints_what_the_function_gives(format, capsysbinary):
    assert main([str(EXAMPLE), "--detector", "cbd", "--format", format]) == 0
    expected = export({EXAMPLE: beatscale.detect(EXAMPLE, detector="cbd")}, format)
    assert capsysbinary.readouterr().out == expected


def test_command_overwrites_nothing_by_mistake(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.mp3", "A.mp2", "b.mp3"):
        shutil.copy(EXAMPLE, name)
    assert main(["a.mp3", "A.mp2", "b.mp3", "--format", "midi", "-o", "out/"]) == 1
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.mid", "b.mid"]
    assert "A.mp2: left out" in capsys.readouterr().err
    before = (tmp_path / "out/a.mid").read_bytes()
    assert main(["absent.mp3", "-o", "out/a.mid"]) == 1
    for wrong in (["a.mp3", "--json", "-o", "./a.mp3"], ["a.mp3", "b.mp3", "-o", "out/a.mid"]):
        with pytest.raises(SystemExit, match="2"):
            main(wrong)
    assert (tmp_path / "a.mp3").read_bytes() == EXAMPLE.read_bytes()
    assert (tmp_path / "out/a.mid").read_bytes() == before
