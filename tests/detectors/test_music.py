"""What a musician expects of every detector."""

import functools
import io

import numpy as np
import pytest
import soundfile

import beatscale

from ..support import music
from ..support.music import assert_same_beats
from ..support.tools import encode, reference, run

RATE = 44100


@functools.cache
def made(name):
    """A piece and its MP3."""
    if name == "steady":
        piece = music.band(bpm=127.3, seconds=180)
    else:
        tempi = {"drift": np.linspace(104, 132, 90), "change": np.repeat([100, 134], 48)}[name]
        beats = np.cumsum(60 / tempi)
        piece = music.band(seconds=beats[-1] + 0.3, beats=beats)
    return piece, encode(piece.samples, RATE)


def test_music_at_a_steady_tempo(detector):
    piece, data = made("steady")
    result = beatscale.detect(data, detector=detector)
    assert_same_beats(result.beats, piece.beats)
    assert result.tempo == pytest.approx(127.3, abs=0.02)
    (segment,) = result.segments
    assert segment.position == 1
    assert_same_beats(segment.start + np.arange(len(piece.beats)) * 60 / segment.bpm, piece.beats)
    assert result.confidence > 0.8


def test_drifting_tempo_is_followed(detector):
    piece, data = made("drift")
    assert_same_beats(beatscale.detect(data, detector=detector).beats, piece.beats, 0.02)


def test_a_change_of_tempo_starts_a_segment(detector):
    piece, data = made("change")
    result = beatscale.detect(data, detector=detector)
    assert_same_beats(result.beats, piece.beats, 0.03)
    assert [s.bpm for s in result.segments] == pytest.approx([100, 134], abs=0.1)
    assert result.segments[1].start == pytest.approx(piece.beats[48], abs=0.5)


@pytest.mark.parametrize("bpm", [60, 75, 90, 140, 175, 200])
def test_a_metronome_at_any_tempo(bpm, detector):
    piece = music.clicks(bpm, seconds=15)
    assert_same_beats(
        beatscale.detect(encode(piece.samples, RATE), detector=detector).beats, piece.beats
    )


@pytest.mark.parametrize("command", ["lame -b 128", "lame -b 128 -t"])
def test_a_beat_on_the_first_sample_is_kept(command, detector):
    piece = music.band(seconds=12, beats=np.arange(24) * 0.5)
    result = beatscale.detect(encode(piece.samples, RATE, command), detector=detector)
    assert_same_beats(result.beats, piece.beats + ("-t" in command) * 1105 / RATE)
    assert result.beats[0] >= 0


@pytest.mark.parametrize("hiss", [0, 1e-4])
def test_silence_around_has_no_beats_and_a_break_keeps_them(hiss, song, detector):
    samples = song.samples.copy()
    samples[8 * RATE : 10 * RATE] = 0
    samples = np.pad(samples, [(6 * RATE, 6 * RATE), (0, 0)])
    samples += np.random.default_rng(0).normal(0, hiss, samples.shape)
    result = beatscale.detect(encode(samples, RATE), detector=detector)
    assert_same_beats(result.beats, song.beats + 6, 0.02)
    assert len(result.segments) == 1


def test_loud_downbeats_amid_silence_are_no_metronome(song, detector):
    padded = encode(np.pad(song.samples, [(6 * RATE, 6 * RATE), (0, 0)]), RATE)
    assert_same_beats(beatscale.detect(padded, detector=detector).beats, song.beats + 6, 0.02)


def test_quiet_music_gives_the_same_beats(song, clean, detector):
    quiet = beatscale.detect(encode(song.samples * 10 ** (-50 / 20), RATE), detector=detector)
    assert_same_beats(quiet.beats, beatscale.detect(clean, detector=detector).beats)


def test_silence_is_no_error(detector):
    result = beatscale.detect(encode(np.zeros((5 * RATE, 2)), RATE), detector=detector)
    assert (result.tempo, result.meter, result.segments) == (None, None, ())
    assert (len(result.beats), result.confidence, result.bar_confidence) == (0, 0, 0)


SPEECH = (
    "The harbour was quiet that morning, although several boats had already left. Nobody could "
    "say why the lighthouse keeper, who was usually punctual, had not come down. So we waited, "
    "and talked about the weather, the price of diesel, and whether the new road would ever open."
)


@functools.cache
def beatless(name):
    if name == "speech":
        return encode(*soundfile.read(io.BytesIO(run("espeak-ng", "--stdout", SPEECH))))
    noise = np.random.default_rng(0).normal(0, 0.1, (20 * RATE, 2))
    return encode(noise if name == "noise" else 0.5 * np.sin(np.arange(20 * RATE) * 0.0627), RATE)


@pytest.mark.parametrize("name", ["noise", "tone", "speech"])
def test_no_confidence_without_a_beat(name, detector):
    assert beatscale.detect(beatless(name), detector=detector).confidence < 0.3


@pytest.mark.parametrize(
    ("options", "tempo"),
    [
        ({"max_bpm": 90}, 61.5),
        ({"min_bpm": 160, "max_bpm": 260}, 246),
        ({"max_bpm": 121}, 61.5),
        ({"bpm": 62}, 61.5),
        ({"bpm": 120}, 123),
        ({"min_bpm": 123, "max_bpm": 123}, 123),
    ],
)
def test_tempo_options(options, tempo, clean, detector):
    assert beatscale.detect(clean, detector=detector, **options).tempo == pytest.approx(
        tempo, abs=0.2
    )


@pytest.mark.parametrize(("start", "duration"), [(0, 10), (35, None), (33, 12.2)])
def test_a_window_keeps_the_files_time(start, duration, detector):
    piece, data = made("change")
    result = beatscale.detect(data, detector=detector, start=start, duration=duration)
    inside = (piece.beats >= start) & (piece.beats < start + (duration or np.inf))
    assert_same_beats(result.beats, piece.beats[inside], 0.02)
    assert result.tempo == pytest.approx(134 if start else 100, abs=0.3)
    assert result.duration == pytest.approx(len(piece.samples) / RATE)


def test_a_window_past_the_end(clean, detector):
    result = beatscale.detect(clean, detector=detector, start=99)
    assert len(result.beats) == 0
    assert "past the end" in result.warnings[0]


def test_beat_strength_peaks_on_the_beats(song, clean, detector):
    times, values = beatscale.beat_strength(clean, detector=detector)
    assert 0 <= times[0] < 0.02 and 19.98 < times[-1] <= 20
    assert np.interp(song.beats, times, values).mean() > 0.5
    assert np.interp(song.beats + 0.12, times, values).mean() < 0.05


def test_whole_songs_keep_one_grid_on_the_beat(detector):
    """Development data: these songs guided the inducer, so this guards against a relapse only."""
    songs = sorted(reference("corpus/songs").glob("*.mp3"))
    assert songs
    for path in songs:
        result = beatscale.detect(path, detector=detector)
        intervals = np.diff(result.beats)
        local = np.median(np.lib.stride_tricks.sliding_window_view(intervals, 9), axis=1)
        assert local.max() < 1.2 * local.min(), path.name
        assert len(result.segments) == 1, path.name
        true = np.loadtxt(path.with_suffix(".beats"), usecols=0)
        annotated = result.beats[result.beats < true[-1]]
        assert np.abs(music.offsets(true, annotated)).max() < 0.07, path.name


def test_a_fast_song_is_not_halved(detector):
    result = beatscale.detect(reference("corpus/songs/chaos_god.mp3"), detector=detector)
    assert result.tempo == pytest.approx(170, abs=0.05)
