"""An album or a mix gives each song what it gets alone, and a song stays whole."""

import functools

import numpy as np
import pytest

import beatscale
from beatscale.cli import main
from beatscale.core.grid import FRAME_RATE
from beatscale.core.options import Options
from beatscale.detectors import learned
from beatscale.detectors.model import installed
from beatscale.result import split_pieces

from ..support import music
from ..support.features import read_features
from ..support.music import assert_same_beats
from ..support.tools import EXAMPLE, encode, reference

RATE = 22050
GAP = np.zeros((2 * RATE, 2))
SONGS = [(172, 4, 24), (74, 4, 20), (140, 3, 28)]  # BPM, meter and seconds


@functools.cache
def band(bpm, meter, seconds):
    return music.band(bpm, seconds, RATE, meter).samples


def mp3(*parts):
    return encode(np.concatenate(parts), RATE, "lame -b 64 -q 7")


@pytest.fixture(scope="module")
def album():
    first, second, third = (band(*song) for song in SONGS)
    return mp3(first, GAP, second, GAP, third)


STARTS = [0, 26, 48]


NOT_AS_ALONE = {
    "cbd": "alone, the click that ends the first song passes for one more beat in side information",
    "tbd": "its 24 beats at 74 BPM give tempi that differ by 0.052, on the long granules of 22 kHz",
}


def test_each_song_of_an_album_has_the_tempo_and_meter_that_it_was_played_in(album, detector):
    pieces = beatscale.detect(album, detector=detector).pieces
    assert [(round(piece.tempo), piece.meter) for piece in pieces] == [song[:2] for song in SONGS]


def test_each_song_of_an_album_is_read_as_it_is_alone(album, detector, request):
    if reason := NOT_AS_ALONE.get(detector):
        request.applymarker(pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True))
    result = beatscale.detect(album, detector=detector)
    assert len(result.pieces) == 3
    for part, song, start in zip(split_pieces(result), SONGS, STARTS, strict=True):
        alone = beatscale.detect(mp3(band(*song)), detector=detector)
        assert part.pieces[0][:2] == pytest.approx((start, start + song[2]), abs=0.8)
        assert (part.tempo, part.meter) == (pytest.approx(alone.tempo, abs=0.05), alone.meter)
        assert_same_beats(part.beats - start, music.band(song[0], song[2], 100).beats, 0.02)
        # The network hears across the gap, which may tip a choice that is open either way.
        if alone.bar_confidence > 0.5:
            assert_same_beats(part.downbeats - start, alone.downbeats, 0.02)
    assert (result.tempo, result.meter) == result.pieces[2][2:]
    assert result.tempo_candidates[0][0] == result.tempo
    assert beatscale.Result.from_dict(result.to_dict()) == result


def test_a_song_is_one_piece_and_silence_is_none():
    result = beatscale.detect(EXAMPLE)
    assert result.pieces == ((0, result.duration, result.tempo, result.meter),)
    assert beatscale.detect(EXAMPLE, start=2, duration=7).pieces[0][:2] == (2, 9)
    assert beatscale.detect_samples(np.zeros(RATE), RATE).pieces == ()


def changing(tempi):
    beats = np.cumsum(60 / tempi)
    return [music.band(seconds=beats[-1] + 0.3, rate=RATE, beats=beats).samples]


ONE_PIECE = {
    "pause": lambda: [band(120, 4, 20), GAP[: 27 * RATE // 20], band(120, 4, 20)],
    "short introduction": lambda: [band(90, 4, 8), GAP, band(120, 4, 20)],
    "change of tempo": lambda: changing(np.repeat([100, 134], [110, 150])),
    "ramp": lambda: changing(np.linspace(90, 150, 260)),
    "quickening clicks": lambda: [
        music.clicks(b, 0.6 + 60 / b, RATE).samples for b in range(40, 70)
    ],
}


@pytest.mark.parametrize("name", ONE_PIECE)
def test_a_song_that_changes_is_one_piece(name):
    data = mp3(*ONE_PIECE[name]())
    assert [len(beatscale.detect(data, detector=d).pieces) for d in ("cbd", "tbd")] == [1, 1]


def test_the_beat_goes_on_through_a_break_whatever_follows():
    samples = music.band(120, 44, RATE).samples
    samples[20 * RATE : 22 * RATE] = 0
    samples[22 * RATE :] = np.diff(samples[22 * RATE - 2 :], 2, axis=0)  # all treble
    result = beatscale.detect_samples(samples, RATE)
    assert len(result.pieces) == len(result.segments) == 1


@pytest.mark.parametrize("seconds", [0, 6])
def test_a_new_tempo_and_sound_start_a_piece_without_a_gap(seconds):
    first, second = band(126, 4, 70), np.diff(band(100, 3, 80), 2, axis=0)  # all treble
    second *= first.std() / second.std()
    count = seconds * RATE
    fade = np.linspace(0, 1, count)[:, None]
    both = first[len(first) - count :] * (1 - fade) + second[:count] * fade
    mix = np.concatenate([first[: len(first) - count], both, second[count:]])
    result = beatscale.detect_samples(mix, RATE)
    assert [(round(piece.tempo), piece.meter) for piece in result.pieces] == [(126, 4), (100, 3)]
    assert 70 - seconds - 1 < result.pieces[0].end < result.pieces[1].start < 71
    assert np.diff(result.beats).min() >= 0.05


def test_a_tempo_and_its_double_are_two_songs():
    samples = np.concatenate([band(160, 4, 20), GAP, band(80, 4, 20)])
    assert [round(p.tempo) for p in beatscale.detect_samples(samples, RATE).pieces] == [160, 80]


def test_whole_songs_are_one_piece(detector):
    for path in reference("corpus/songs").glob("*.mp3"):
        assert len(beatscale.detect(path, detector=detector).pieces) == 1, path.name


@pytest.mark.xfail(strict=True, reason="one band at much the same tempo sounds like one song")
def test_one_bands_songs_without_gaps():
    paths, model = sorted(reference("corpus/songs").glob("*.mp3")), installed("cbd")
    songs = [read_features(path, "cbd") for path in paths]
    rows = np.vstack([song.rows[2000:9000] for song in songs])
    mix = songs[0]._replace(rows=rows, duration=len(rows) / FRAME_RATE)
    starts = [piece.start for piece in learned.analyse(mix, model, Options()).pieces]
    assert starts == pytest.approx(np.arange(4) * 7000 / FRAME_RATE, abs=3)


def test_a_long_album_is_read_twice_and_no_more(album, monkeypatch):
    features, read, frames = read_features(album, "cbd"), learned.read_music, []
    rows = np.tile(np.pad(features.rows, [(0, 150), (0, 0)]), (40, 1))
    monkeypatch.setattr(
        learned, "read_music", lambda *given: frames.append(len(given[0].logits)) or read(*given)
    )
    long = features._replace(rows=rows, duration=len(rows) / FRAME_RATE)
    assert len(learned.analyse(long, installed("cbd"), Options()).pieces) == 120
    assert sum(frames) < 2.1 * len(rows)


def test_a_part_keeps_the_files_times():
    whole = learned.find_strength(read_features(EXAMPLE, "tbd"), installed("tbd"))
    for start, stop in (0, 3), (3.7, 8.75), (5, 99):
        part, times = whole.part(start, stop), np.linspace(start, min(stop, 12), 200)
        np.testing.assert_array_equal(part.peak_logits(times), whole.peak_logits(times))
        assert len(part.logits) - len(part.features.rows) == len(whole.logits) - len(
            whole.features.rows
        )
        first = round((part.features.origin - whole.features.origin) * FRAME_RATE)
        np.testing.assert_array_equal(part.features.rows[:9], whole.features.rows[first:][:9])


def test_options_hold_for_every_piece(album):
    result = beatscale.detect(album, max_bpm=100, meter=5)
    assert [piece.tempo for piece in result.pieces] == pytest.approx([86, 74, 70], abs=0.1)
    assert [piece.meter for piece in result.pieces] == [5, 5, 5]
    window = beatscale.detect(album, start=27, duration=45)
    assert [round(piece.tempo) for piece in window.pieces] == [74, 140]
    assert (window.pieces[0].start, window.pieces[1].end) == (27, 72)


def test_given_beats_get_the_bars_of_their_own_song(album):
    songs = [music.band(bpm, seconds, 100, meter) for bpm, meter, seconds in SONGS]
    beats = np.concatenate([song.beats + start for song, start in zip(songs, STARTS, strict=True)])
    result = beatscale.find_bars(album, beats)
    np.testing.assert_array_equal(result.beats, beats)
    assert [piece.meter for piece in result.pieces] == [4, 4, 3]
    assert result.positions.tolist() == [p for song in songs for p in song.positions]


def test_a_published_method_takes_an_album_for_one_piece(album):
    result = beatscale.detect(album, detector="wang-2001")
    assert result.pieces == ((0, result.duration, result.tempo, result.meter),)


def test_an_albums_onsets_are_tracked_song_by_song():
    fast, slow = np.arange(0, 60, 60 / 160), np.arange(63, 90, 60 / 77)
    alone = np.concatenate([beatscale.induce(fast), beatscale.induce(slow)])
    assert_same_beats(beatscale.induce([*fast, *slow]), alone, 1e-6)
    assert len(beatscale.induce([*fast[:80], *fast[86:]])) == len(fast)  # a break is filled in


def test_the_command_and_the_plot_show_the_pieces(album, tmp_path, capsys):
    (path := tmp_path / "album.mp3").write_bytes(album)
    assert main([str(path)]) == 0
    (line,) = capsys.readouterr().out.splitlines()
    pieces = [piece.split() for piece in line.split("3 pieces: ")[1].split("; ")]
    assert [(p[0], round(float(p[1])), p[-1]) for p in pieces] == [
        ("0:00", 172, "4"), ("0:26", 74, "4"), ("0:48", 140, "3"),
    ]  # fmt: skip
    assert main(["plot", str(path), str(picture := tmp_path / "album.svg")]) == 0
    assert "74.0 BPM in 4" in picture.read_text() and "140.0 BPM in 3" in picture.read_text()
