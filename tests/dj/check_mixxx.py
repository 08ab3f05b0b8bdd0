"""`tag --serato` as the real Mixxx imports it. `.ci/mixxx` runs this; the other tests do not."""

from pathlib import Path

import numpy as np
import pytest
from mutagen.mp4 import MP4

import beatscale
from beatscale.cli import main

from ..support import aac, mp4
from ..support.music import band, offsets
from ..support.tools import encode, run
from . import mixxx
from .results import drawn

WITHIN = 0.005  # seconds between Mixxx's grid and the beats that it plays
CARRIED = 0.0005  # seconds between its grid and ours; its shift is in whole milliseconds
SPARED = 0.002  # seconds more where segments meet, by which we move a beat to spare a marker
BPM, SECONDS = 123.4, 24
HE_AAC_CONFIG = b"\x2b\x92\x08\0"  # stereo at 44.1 kHz, from a core at 22.05 kHz


def steady(rate):
    return band(BPM, SECONDS, rate)


def changing(rate):
    """A bar of two, and later a faster tempo."""
    intervals = np.repeat([60 / BPM, 60 / 132], [42, 24])
    positions = np.concatenate([np.arange(18) % 4, np.arange(49) % 4]) + 1
    beats = 0.3 + np.concatenate([[0], intervals.cumsum()])
    return band(seconds=32, rate=rate, beats=beats, positions=positions)


def loop(rate):
    """The first beat lies on the first sample."""
    return band(seconds=SECONDS, rate=rate, beats=np.arange(0, SECONDS - 0.3, 60 / BPM))


def he_aac(samples, rate):
    """As iTunes writes it: the track has half the rate, and a tag gives the priming in its ticks.

    FFmpeg cannot encode HE-AAC, so this is AAC-LC with an empty high band.
    """
    core = encode(samples, rate, f"ffmpeg -aac_coder fast -ar {rate // 2}", ".aac")
    packets = [aac.with_replication(frame[7:]) for frame in aac.split_adts(core)]
    tags = mp4.tags(mp4.priming_tag(2112))
    return mp4.mp4(packets, HE_AAC_CONFIG, timescale=rate // 2, extra=tags)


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
    "aac-itunes.m4a": (steady, 44100, "ffmpeg -aac_coder fast -use_editlist 0"),
    "alac.m4a": (steady, 44100, "ffmpeg -c:a alac"),
    "steady.flac": (steady, 44100, "ffmpeg"),
    "changing.flac": (changing, 44100, "ffmpeg"),
    "steady.aiff": (steady, 44100, "ffmpeg"),
    "steady.wav": (steady, 48000, "ffmpeg"),
    "he-aac-itunes.m4a": (steady, 44100, None),
    "loop.m4a": (loop, 44100, "ffmpeg -aac_coder fast"),
    "loop.flac": (loop, 44100, "ffmpeg"),
    "loop.mp3": (loop, 44100, "lame -b 192"),
    "untagged-loop.mp3": (loop, 44100, "lame -t -b 192"),
    "constant-loop.m4a": (loop, 44100, "ffmpeg -aac_coder fast"),
    "constant-loop.flac": (loop, 44100, "ffmpeg"),
    "constant-loop.mp3": (loop, 44100, "lame -b 192"),
}


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    folder, pieces = tmp_path_factory.mktemp("music"), {}
    for name, (make, rate, command) in FILES.items():
        piece = pieces[make, rate] = pieces.get((make, rate)) or make(rate)
        path = folder / name
        if command:
            path.write_bytes(encode(piece.samples, rate, command, path.suffix))
        else:
            path.write_bytes(he_aac(piece.samples, rate))
    # iTunes names the priming in a tag, where others write an edit list.
    tags = MP4(folder / "aac-itunes.m4a")
    tags["----:com.apple.iTunes:iTunSMPB"] = [b" 00000000 00000840 00000000 0000000000100000"]
    tags.save()
    paths = [folder / name for name in FILES]
    for path in paths:
        options = ["--constant"] if path.name.startswith("constant") else []
        assert main(["tag", "--serato", *options, str(path)]) == 0
    tracks = mixxx.import_files(paths, tmp_path_factory.mktemp("home"))
    return {
        path.name: (path, pieces[FILES[path.name][:2]], track)
        for path, track in zip(paths, tracks, strict=True)
    }


def delays(name, imported):
    """Samples by which ffmpeg plays the piece late, and by which Mixxx plays it later still.

    A loop has no silence before its first sound, which therefore cannot show where a decoder
    starts. The steady piece from the same encoder stands in for it.
    """
    make, *coding = FILES[name]
    if make is loop:
        twins = (other for other, recipe in FILES.items() if recipe == (steady, *coding))
        name = next(twin for twin in twins if Path(twin).suffix == Path(name).suffix)
    path, piece, track = imported[name]
    decoded = np.frombuffer(run("ffmpeg", "-i", path, "-f", "f32le", "-"), "<f4").reshape(-1, 2)
    first_sound = np.argmax(np.abs(decoded).max(axis=1) >= mixxx.AUDIBLE)
    made, heard = (np.fft.rfft(x[: 2 * track.rate, 0], 1 << 18) for x in (piece.samples, decoded))
    in_ffmpeg = np.fft.fftshift(np.fft.irfft(heard * made.conj())).argmax() - (1 << 17)
    return in_ffmpeg, round(track.first_sound * track.rate) - first_sound


def played(beats, delay, track):
    """On Mixxx's clock. It skips an MP3's first frame, where a loop's first beat may lie."""
    times = beats + delay / track.rate
    return times[times >= 0]


@pytest.mark.parametrize("name", FILES)
def test_the_library_holds_our_tempo_and_our_grid(name, imported):
    path, _, track = imported[name]
    result, in_mixxx = beatscale.read_tag(path), delays(name, imported)[1]
    assert len(track.beats), "Mixxx took no grid from the file"
    ours, _ = drawn(result.segments, result.beats[-1] + 0.1, 4)
    moved = np.abs(offsets(track.beats, played(ours, in_mixxx, track))).max()
    print(
        f"\n{name:16} plays {in_mixxx:+5} samples after ffmpeg, at {track.bpm:.3f} BPM for our"
        f" {result.tempo:.3f}; its grid is within {1000 * moved:.2f} ms of ours",
        end=" ",
    )
    assert moved <= (CARRIED if len(result.segments) == 1 else CARRIED + SPARED)
    assert track.bpm == pytest.approx(result.tempo, abs=1 / 24)  # Mixxx rounds to twelfths


@pytest.mark.parametrize("name", FILES)
def test_the_grid_lies_on_the_audible_beats(name, imported):
    _, piece, track = imported[name]
    audible = played(piece.beats, sum(delays(name, imported)), track)
    # The waveform that Mixxx draws is a second witness of where it plays the beats.
    steps, lags = np.round(audible / track.step).astype(int), np.arange(-40, 41)
    rises = np.diff(track.waveform, prepend=0)[steps[:, None] + lags].mean(axis=0)
    assert abs(lags[rises.argmax()]) <= 1
    errors = offsets(track.beats, audible)
    print(f"\n{name:16} {1000 * errors.min():+.1f} to {1000 * errors.max():+.1f} ms", end=" ")
    assert np.sum(track.beats < audible[-1] + 0.1) == len(audible)
    assert np.abs(errors).max() <= WITHIN
