"""Files as people really have them give the clean file's beats, and print nothing."""

import functools
import io
import os
import threading
from subprocess import CalledProcessError

import numpy as np
import pytest
import soundfile

import beatscale

from ..support import music
from ..support.frames import apev2, id3v1, id3v2, junk, lyrics3, patch, riff, split_frames
from ..support.music import assert_same_beats
from ..support.tools import DETECTORS, encode, ffmpeg_decode, reference, run

FRAME_SECONDS = 1152 / 44100
detect = functools.cache(lambda data, detector: beatscale.detect(data, detector=detector))


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd):
    yield
    assert capfd.readouterr() == ("", "")


@functools.cache
def art(size=20_000):
    """A picture that holds false sync words and a second of real frames."""
    frames = encode(music.clicks(seconds=1).samples, 44100)
    return b"\xff\xd8\xff\xe0" + b"\xff\xfb\x90\x64" * 50 + junk(size) + frames + junk(999)


def tag_after(data, frames):
    size = sum(map(len, split_frames(data)[:frames]))
    return data[:size] + id3v2(art()) + data[size:]


WRAPPINGS = {
    "large cover art": lambda d: id3v2(art(4_000_000)) + d,
    "cover art in ID3v2.4": lambda d: id3v2(art(), version=4, padding=512) + d,
    "two tags": lambda d: id3v2(art()) + id3v2(art(), version=4) + d,
    "padding that the size omits": lambda d: id3v2(art(), padding=3000, size_error=-3000) + d,
    "size too small": lambda d: id3v2(art(), size_error=-19_000) + d,
    "size 0": lambda d: patch(id3v2(art()), 6, bytes(4)) + d,
    "size too large": lambda d: id3v2(art(), padding=100, size_error=5000) + d,
    "size past the end": lambda d: id3v2(art(), size_error=9_000_000) + d,
    "a field's size wrong": lambda d: patch(id3v2(art()), 14, b"\0\1\0\0") + d,
    "footer": lambda d: id3v2(art(), version=4, footer=True) + d,
    "zeros": lambda d: bytes(70_000) + d,
    "junk": lambda d: junk(70_000) + d,
    "junk, then a tag": lambda d: junk(300) + id3v2(art()) + d,
    "a tag, then junk": lambda d: id3v2() + junk(5000) + d,
    "APEv2 first": lambda d: apev2(art()) + d,
    "a tag after the first frame": lambda d: tag_after(d, 1),
    "a tag after the second frame": lambda d: tag_after(d, 2),
    "RIFF": riff,
    "a tag, then RIFF": lambda d: id3v2() + riff(d),
    "ID3v1": lambda d: d + id3v1(),
    "APEv2, ID3v1": lambda d: d + apev2(art()) + id3v1(),
    "ID3v1, APEv2": lambda d: d + id3v1() + apev2(art()),
    "APEv2 with no header": lambda d: d + apev2(art(), header=False),
    "Lyrics3, ID3v1": lambda d: d + lyrics3() + id3v1(),
    "Lyrics3v1, ID3v1": lambda d: d + lyrics3(1) + id3v1(),
    "appended ID3v2": lambda d: d + id3v2(art(), version=4, footer=True),
    "appended ID3v2 with no footer": lambda d: d + id3v1() + id3v2(art()) + apev2(),
    "all at the end": lambda d: (
        d + apev2(art()) + lyrics3() + id3v2(art(), 4, footer=True) + id3v1()
    ),
    "frame count too low": lambda d: patch(d, 44, (100).to_bytes(4, "big")),
    "reserved emphasis": lambda d: b"".join(
        patch(f, 3, bytes([f[3] | 2])) for f in split_frames(d)
    ),
}


@pytest.mark.parametrize("name", WRAPPINGS)
def test_wrapping_changes_nothing(name, clean, detector):
    result, expected = detect(WRAPPINGS[name](clean), detector), detect(clean, detector)
    np.testing.assert_array_equal(result.beats, expected.beats)
    assert result.duration == pytest.approx(expected.duration, abs=FRAME_SECONDS)
    assert bool(result.warnings) == ("junk" in name)


@pytest.mark.parametrize("tail", [b"", id3v1(), id3v2(bytes(999))], ids=["", "ID3v1", "ID3v2"])
def test_cut_last_frame(tail, clean, detector):
    result = detect(clean[:-200] + tail, detector)
    assert_same_beats(result.beats, detect(clean, detector).beats)
    assert "cut short" in result.warnings[0]


def test_half_a_file_says_so(clean, detector):
    result = detect(b"".join(split_frames(clean)[:400]), detector)
    assert result.tempo == pytest.approx(123, abs=0.3)
    assert "399 of 767 frames" in result.warnings[0]


def test_recording_that_starts_in_mid_frame(song, clean, detector):
    frames = split_frames(clean)
    result = detect(frames[100][150:] + b"".join(frames[101:]), detector)
    later = song.beats - (100 * FRAME_SECONDS - 1105 / 44100)
    assert_same_beats(result.beats, later[later > 0])
    assert result.warnings == (f"skipped {len(frames[100]) - 150} bytes before the first frame",)


@pytest.mark.parametrize(
    "command",
    ["lame -b 128 -p", "lame --freeformat -b 140", "lame --freeformat -b 500", "lame -V 0"],
)
def test_other_headers(command, song, clean, detector):
    result = detect(encode(song.samples, 44100, command), detector)
    assert_same_beats(result.beats, detect(clean, detector).beats)
    assert (result.duration, result.warnings) == (pytest.approx(20), ())


def test_padding_bit_without_padding(detector):
    piece = music.band(rate=32000)
    result = detect(encode(piece.samples, 32000, "shineenc -b 96"), detector)
    assert_same_beats(result.beats, piece.beats + 1057 / 32000)


@pytest.mark.parametrize("count", [2, 3, 9])
def test_very_short_file(count, clean, detector):
    result = detect(b"".join(split_frames(clean)[1 : 1 + count]), detector)
    assert (len(result.beats), result.tempo, result.confidence) == (0, None, 0)
    assert result.duration == pytest.approx(count * FRAME_SECONDS)


def spoil_side_info(data):
    frames = split_frames(data)
    frames[300:303] = [patch(frame, 4, b"\xff" * 32) for frame in frames[300:303]]
    return b"".join(frames)


def between_frames(data, extra):
    frames = split_frames(data)
    return b"".join([*frames[:300], extra, *frames[300:]])


HOLES = {
    "junk over frames": lambda d: patch(d, 130_001, junk(5000)),
    "zeros over frames": lambda d: patch(d, 130_001, bytes(4096)),
    "junk between frames": lambda d: between_frames(d, junk(5000)),
    "junk as long as ten frames": lambda d: between_frames(d, junk(4180)),
    "junk inside a frame": lambda d: d[:130_001] + junk(3000) + d[130_001:],
    "bytes missing from a frame": lambda d: d[:130_001] + d[130_011:],
    "a header spoilt": lambda d: patch(d, len(b"".join(split_frames(d)[:300])), b"\0"),
    "impossible side information": spoil_side_info,
}


@functools.cache
def encoded(command):
    return encode(music.band(bpm=123, seconds=20).samples, 44100, command)


@pytest.mark.parametrize("command", ["lame -b 128", "lame -V 2"])
@pytest.mark.parametrize("name", HOLES)
def test_time_stays_right_after_a_hole(name, command, detector):
    result, expected = (
        detect(HOLES[name](encoded(command)), detector),
        detect(encoded(command), detector),
    )
    assert_same_beats(result.beats, expected.beats)
    assert result.duration == pytest.approx(expected.duration)
    assert result.warnings


@pytest.mark.parametrize("name", ["junk over frames", "junk between frames"])
def test_hole_in_an_untagged_file(name, detector):
    data = encoded("lame -b 128 -t")
    assert_same_beats(detect(HOLES[name](data), detector).beats, detect(data, detector).beats)


@pytest.mark.parametrize("tags", [False, True])
def test_joined_files_keep_ffmpegs_time(tags, detector):
    part = encode(music.clicks(seconds=10).samples, 44100)
    data = 2 * (
        id3v2(junk(3000).replace(b"\xff", b"\0")) + part + id3v1()[:11].ljust(128) if tags else part
    )
    clicks = music.click_times(ffmpeg_decode(data), 44100)
    result = detect(data, detector)
    assert np.abs(music.offsets(result.beats, clicks[2:-2])).max() < 0.015
    assert any("joined" in warning for warning in result.warnings) == tags


@pytest.mark.parametrize(
    ("rate", "command"), [(48000, "lame -t"), (22050, "lame -t -b 96"), (44100, "lame -t -m m")]
)
def test_change_of_format(rate, command, detector):
    first = encode(music.band(bpm=120, seconds=12, rate=rate).samples, rate, command)
    second = music.band(bpm=120, seconds=12)
    result = detect(first + encode(second.samples, 44100, "lame -t"), detector)
    change = len(ffmpeg_decode(first)) / rate
    expected = np.concatenate([second.beats + 1105 / rate, second.beats + change + 1105 / 44100])
    errors = np.abs(music.offsets(result.beats, expected))
    assert np.delete(errors, [len(second.beats) - 1, len(second.beats)]).max() < 0.015
    assert any("format changes" in warning for warning in result.warnings) == (rate != 44100)


@pytest.mark.parametrize("mode", ["j", "s"])
@pytest.mark.parametrize("gains", [(1, 0), (0, 1), (1, -1)])
def test_one_channel_or_opposite_phase(gains, mode, song, clean, detector):
    data = encode(song.samples[:, :1] * gains, 44100, f"lame -b 128 -m {mode}")
    assert_same_beats(detect(data, detector).beats, detect(clean, detector).beats)


@pytest.mark.parametrize(
    ("suffix", "options", "name", "delay"),
    [
        (".wav", "", "WAV", 0),
        (".wav", "-ar 96000 -c:a pcm_s24le -ac 6", "WAV", 0),
        (".aiff", "", "AIFF", 0),
        (".flac", "", "FLAC", 0),
        (".ogg", "", "Ogg", 0),
        (".opus", "", "Ogg", 0),
        (".mp2", "", "MPEG Layer II", 481),
        (".aac", "", "AAC", 1024),
        (".m4a", "", "MP4/M4A", 0),
        (".mka", "-c:a flac", "Matroska/WebM", 0),
        (".wv", "", "WavPack", 0),
    ],
)
def test_other_formats_called_mp3(suffix, options, name, delay, song, clean, tmp_path):
    path = tmp_path / "song.mp3"
    path.write_bytes(encode(song.samples, 44100, f"ffmpeg {options}", suffix))
    result, is_aac = beatscale.detect(path), suffix in (".aac", ".m4a")
    assert result.detector == "pbd" or is_aac
    assert result.warnings == ()
    assert_same_beats(result.beats, detect(clean, result.detector).beats + delay / 44100)
    assert beatscale.detect(id3v2(art()) + path.read_bytes()) == result
    part = beatscale.detect(path, start=8, duration=8)
    assert_same_beats(part.beats, result.beats[(result.beats >= 8) & (result.beats < 16)])
    for detector in ["cbd"] if is_aac else ["cbd", "tbd"]:
        with pytest.raises(beatscale.FormatError, match=f"song.mp3: is {name}, .*'pbd'"):
            beatscale.detect(path, detector=detector)


@pytest.mark.parametrize("name", ["l1-fl1", "l2-fl10"])
def test_lower_layers(name):
    path = reference(f"mp3/conformance/{name}.bit")
    result = beatscale.detect(path)
    assert (result.detector, result.warnings) == ("pbd", ())
    assert result.duration == pytest.approx(len(run("mpg123", "-qms", path)) / 2 / 32000)


@pytest.mark.parametrize("kind", ["WAV", "FLAC"])
def test_cut_pcm_file_gives_what_is_there(kind, song):
    file = io.BytesIO()
    soundfile.write(file, song.samples, 44100, format=kind)
    result = beatscale.detect(file.getvalue()[: len(file.getvalue()) * 3 // 4])
    assert result.tempo == pytest.approx(123, abs=0.2)
    assert 12 < result.duration < 16
    assert "cut short" in result.warnings[0]


@pytest.mark.parametrize(
    "name", [b"a song.wav", "Süße 歌.txt".encode(), b"\xff\xfe-\x1b", b"http:x"]
)
def test_any_name(name, clean, tmp_path):
    path = tmp_path / os.fsdecode(name)
    path.write_bytes(clean)
    assert beatscale.detect(path, detector="pbd") == detect(clean, "pbd")


class Trickle:
    """Only `read`, and never much at once."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, count):
        return self.file.read(min(count, 1000))


def test_every_kind_of_source(clean, detector, tmp_path):
    embedded = io.BytesIO(b"header" + clean)
    embedded.seek(6)
    sources = [
        bytearray(clean),
        memoryview(clean),
        np.frombuffer(clean, "u1"),
        Trickle(clean),
        embedded,
    ]
    for source in sources:
        assert beatscale.detect(source, detector=detector) == detect(clean, detector)
    assert embedded.tell() == 6


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_named_pipe(clean, detector, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[clean]).start()
    assert beatscale.detect(tmp_path / "pipe", detector=detector) == detect(clean, detector)


def test_file_that_shrinks(clean, detector):
    class Shrinking(io.BytesIO):
        def read(self, count):
            if count > 100_000:
                self.truncate(200_000)
            return super().read(count)

    result = beatscale.detect(Shrinking(clean), detector=detector)
    assert result.tempo == pytest.approx(123, abs=0.3)
    assert any("shrank" in warning for warning in result.warnings)


SAMPLES = {
    "float32": lambda x: x.astype("f4"),
    "mono": lambda x: x.mean(axis=1),
    "channels first": lambda x: x.T,
    "int16": lambda x: (x * 32767).astype("i2"),
    "int32": lambda x: (x * 2**31).astype("i4"),
    "uint8": lambda x: (x * 127 + 128).astype("u1"),
    "floats on an integer's scale": lambda x: x * 32767,
    "six channels": lambda x: np.hstack([x, 0 * x, x]),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_any_samples(name, song, clean):
    result = beatscale.detect_samples(SAMPLES[name](song.samples), 44100)
    assert_same_beats(result.beats, detect(clean, "pbd").beats)


def test_samples_that_are_no_numbers(song, clean):
    samples = song.samples.copy()
    samples[200_000:200_500], samples[400_000] = np.nan, np.inf
    result = beatscale.detect_samples(samples, 44100)
    assert_same_beats(result.beats, detect(clean, "pbd").beats)
    assert "NaN" in result.warnings[0]


def test_files_from_bug_reports():
    """What ffmpeg plays has ffmpeg's duration; the rest is refused by name."""
    paths = sorted(reference("mp3/wild").iterdir())
    assert len(paths) > 40
    problems = []
    for path in paths:
        played = ffmpeg_seconds(path)
        for detector in DETECTORS:
            try:
                duration = beatscale.detect(path, detector=detector).duration
            except beatscale.FormatError as error:
                assert path.name in str(error)
                duration = 0
            if abs(duration - played) > 0.015:
                problems.append((path.name, detector, duration, played))
    assert not problems


def ffmpeg_seconds(path):
    try:
        return len(ffmpeg_decode(path.read_bytes(), 48000)) / 48000
    except CalledProcessError:
        return 0


@pytest.mark.parametrize("kind", ["wav", "flac", "ogg"])
def test_file_written_to_a_pipe_states_no_length(kind, clean):
    data = run("ffmpeg", "-i", "-", "-f", kind, "-", data=clean)
    whole, part = beatscale.detect(data), beatscale.detect(data, start=5, duration=10)
    assert (whole.warnings, part.warnings) == ((), ())
    assert whole.duration == pytest.approx(20, abs=0.03)
    assert_same_beats(part.beats, whole.beats[(whole.beats >= 5) & (whole.beats < 15)])
