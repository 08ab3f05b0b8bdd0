"""`tag --serato` as the real Mixxx imports it. `.ci/mixxx` runs this; the other tests do not."""

import numpy as np
import pytest

import beatscale
from beatscale.cli import main

from ..support.music import band, offsets
from ..support.tools import encode, run
from . import mixxx

WITHIN = 0.005  # seconds between Mixxx's grid and the beats that it plays
BPM, SECONDS = 123.4, 24


def steady(rate):
    return band(BPM, SECONDS, rate)


def changing(rate):
    """A bar of two, and later a faster tempo."""
    intervals = np.repeat([60 / BPM, 60 / 132], [42, 24])
    positions = np.concatenate([np.arange(18) % 4, np.arange(49) % 4]) + 1
    beats = 0.3 + np.concatenate([[0], intervals.cumsum()])
    return band(seconds=32, rate=rate, beats=beats, positions=positions)


FILES = {
    "lame-44.mp3": (steady, 44100, "lame -b 192"),
    "lame-48.mp3": (steady, 48000, "lame -V 2"),
    "lame-32.mp3": (steady, 32000, "lame -b 128"),
    "lame-22.mp3": (steady, 22050, "lame -b 96"),
    "untagged-44.mp3": (steady, 44100, "lame -t -b 192"),
    "untagged-48.mp3": (steady, 48000, "lame -t -b 192"),
    "untagged-32.mp3": (steady, 32000, "lame -t -b 128"),
    "ffmpeg-44.mp3": (steady, 44100, "ffmpeg -b:a 192k"),
    "changing.mp3": (changing, 44100, "lame -b 192"),
    "aac-44.m4a": (steady, 44100, "ffmpeg -aac_coder fast"),
    "aac-48.m4a": (steady, 48000, "ffmpeg -aac_coder fast"),
    "aac-no-edit.m4a": (steady, 44100, "ffmpeg -aac_coder fast -use_editlist 0"),
    "alac.m4a": (steady, 44100, "ffmpeg -c:a alac"),
    "steady.flac": (steady, 44100, "ffmpeg"),
    "changing.flac": (changing, 44100, "ffmpeg"),
    "steady.aiff": (steady, 44100, "ffmpeg"),
    "steady.wav": (steady, 48000, "ffmpeg"),
}


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    folder, pieces = tmp_path_factory.mktemp("music"), {}
    for name, (make, rate, command) in FILES.items():
        piece = pieces[make, rate] = pieces.get((make, rate)) or make(rate)
        path = folder / name
        path.write_bytes(encode(piece.samples, rate, command, path.suffix))
    paths = [folder / name for name in FILES]
    assert main(["tag", "--serato", *map(str, paths)]) == 0
    tracks = mixxx.import_files(paths, tmp_path_factory.mktemp("home"))
    return {
        path.name: (path, pieces[FILES[path.name][:2]], track)
        for path, track in zip(paths, tracks, strict=True)
    }


def delays(path, piece, track):
    """Samples by which ffmpeg plays the piece late, and by which Mixxx plays it later still."""
    decoded = np.frombuffer(run("ffmpeg", "-i", path, "-f", "f32le", "-"), "<f4").reshape(-1, 2)
    first_sound = np.argmax(np.abs(decoded).max(axis=1) >= mixxx.AUDIBLE)
    played, heard = (np.fft.rfft(x[: 2 * track.rate, 0], 1 << 18) for x in (piece.samples, decoded))
    in_ffmpeg = np.fft.irfft(heard * played.conj()).argmax()
    return in_ffmpeg, round(track.first_sound * track.rate) - first_sound


@pytest.mark.parametrize("name", FILES)
def test_the_library_holds_our_tempo_and_a_grid_on_the_beats(name, imported):
    path, piece, track = imported[name]
    result = beatscale.read_tag(path)
    in_ffmpeg, in_mixxx = delays(path, piece, track)
    audible = piece.beats + (in_ffmpeg + in_mixxx) / track.rate
    assert len(track.beats), "Mixxx took no grid from the file"
    errors = offsets(track.beats, audible)
    carried = offsets(track.beats, result.beats + in_mixxx / track.rate)
    print(
        f"\n{name:16} plays {in_mixxx:+5} samples after ffmpeg;"
        f" {track.bpm:.3f} BPM for {result.tempo:.3f};"
        f" grid {1000 * errors.min():+.1f} to {1000 * errors.max():+.1f} ms from the sound,"
        f" {1000 * np.median(carried):+.2f} ms from our beats",
        end=" ",
    )
    # The waveform that Mixxx draws is a second witness of where it plays the beats.
    steps, lags = np.round(audible / track.step).astype(int), np.arange(-40, 41)
    rises = np.diff(track.waveform, prepend=0)[steps[:, None] + lags].mean(axis=0)
    assert abs(lags[rises.argmax()]) <= 1
    assert np.abs(errors).max() <= WITHIN
    assert np.sum(track.beats < audible[-1] + WITHIN) == len(audible)
    assert track.bpm == pytest.approx(result.tempo, abs=0.05)
