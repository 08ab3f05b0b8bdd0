"""What FFmpeg demuxes: damage, timestamps, streams and lengths."""

import re

import numpy as np
import pytest

import beatscale

from ...support import music
from ...support.decoding import RATE, SECONDS, by_ffmpeg, ffmpeg, hear, lag, made, sound
from ...support.frames import junk, patch
from ...support.music import assert_same_beats
from ...support.tools import encode, reference

AAC = "-c:a aac -aac_coder fast"
CLUSTERS = "-cluster_time_limit 1000"
VIDEO = "-f lavfi -i color=s=32x32:r=5:d=8"
MILLISECOND = RATE // 1000  # Matroska's timestamps are no finer
TIMED = {
    "M4A": (".m4a", f"{AAC} -movflags faststart"),
    "ALAC": (".m4a", "-c:a alac -movflags faststart"),
    "WebM": (".webm", f"-c:a libopus {CLUSTERS}"),
    "Vorbis in WebM": (".webm", f"-c:a libvorbis {CLUSTERS}"),
    "AAC in Matroska": (".mka", f"{AAC} {CLUSTERS}"),
    "MPEG-TS": (".ts", AAC),
}
CLEAN = {
    **TIMED,
    "ADTS": (".aac", AAC),
    "MP4 in fragments": (".mp4", f"{AAC} -movflags empty_moov -frag_duration 500000"),
    "WMA": (".wma", ""),
    "FLV": (".flv", AAC),
    "AVI": (".avi", "-c:a ac3"),
    "unsigned bytes": (".mka", "-c:a pcm_u8"),
    "doubles": (".mka", "-c:a pcm_f64le"),
}


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd):
    yield
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", CLEAN)
def test_clean_file_keeps_ffmpegs_clock(name):
    data = made(*CLEAN[name])
    whole, part = hear(data), hear(data, 2, 3)
    assert lag(whole.samples, by_ffmpeg(data), 5) == 0
    np.testing.assert_array_equal(part.samples, whole.samples[RATE : 4 * RATE])
    assert (part.start, part.duration) == pytest.approx((1, whole.duration), abs=0.05)
    assert whole.warnings == part.warnings == []


def test_edit_list_is_followed():
    data = ffmpeg("-ss 1.3", made(*TIMED["M4A"]), options="-c copy", suffix=".m4a")
    heard = hear(data)
    assert (lag(heard.samples, by_ffmpeg(data), 3), heard.warnings) == (0, [])


def restamped(expression, suffix=".mka"):
    """AAC whose timestamps, in milliseconds, are moved by an expression of the packet's number."""
    options = f"-c copy -bsf:a setts=ts=TS+({expression})/1000/TB"
    return ffmpeg(made(*TIMED["AAC in Matroska"]), options=options, suffix=suffix)


@pytest.mark.parametrize(
    "expression",
    [
        "9*sin(N*N)",
        "N",  # a clock that runs 5% fast
        r"max(0\,160-20*mod(N\,50))*gt(N\,49)",  # packets that arrive late, and then catch up
        "3600000",
    ],
)
def test_jitter_and_drift_are_no_holes(expression):
    heard = hear(restamped(expression))
    np.testing.assert_array_equal(heard.samples, hear(restamped("0")).samples)
    assert heard.warnings == []


def test_gap_in_the_timestamps_is_kept_unless_an_index_shows_that_nothing_is_lost():
    plain, gap = hear(restamped("0")).samples, r"700*gt(N\,100)"
    heard = hear(restamped(gap))
    assert abs(lag(heard.samples, plain, 4) - 700 * MILLISECOND) <= MILLISECOND
    assert "0.70 s count as silence" in heard.warnings[0]
    indexed = restamped(gap, ".m4a")
    assert lag(hear(indexed).samples, by_ffmpeg(indexed), 4) == 0


@pytest.mark.parametrize("expression", [r"90000000*gt(N\,100)", "50000*N"])
def test_wild_timestamps_make_little_silence(expression):
    heard = hear(restamped(expression))
    assert heard.duration < 2 * SECONDS + 60
    assert any("may be shifted" in warning for warning in heard.warnings)


@pytest.mark.parametrize("filler", [bytes(4096), junk(4096)], ids=["zeros", "junk"])
@pytest.mark.parametrize("name", [*TIMED, "MP4 in fragments"])
def test_time_is_kept_over_a_hole(name, filler):
    data = made(*CLEAN[name])
    heard, expected = hear(patch(data, len(data) * 2 // 5, filler)), hear(data)
    assert abs(lag(heard.samples, expected.samples, 5)) <= 2 * MILLISECOND
    assert "damaged" in heard.warnings[0]


@pytest.mark.parametrize(
    ("suffix", "options"),
    [(".wma", ""), (".ts", AAC), (".ts", "-c:a ac3"), (".flv", AAC), (".mpg", "-b:a 128k")],
)
def test_time_is_kept_over_a_hole_of_a_frame_or_two(suffix, options):
    data = made(suffix, options)
    expected, kept = hear(data).samples, 0
    for index in range(10):
        place, filler = int(len(data) * (0.2 + 0.0331 * index)), [bytes(512), junk(200)][index % 2]
        heard = hear(patch(data, place, filler))
        if not any("may be shifted" in warning for warning in heard.warnings):
            assert abs(lag(heard.samples, expected, 5)) <= 2 * MILLISECOND
            kept += 1
    assert kept >= 8


@pytest.mark.parametrize("suffix", ["ts", "wma"])
def test_beats_after_a_zeroed_sector_stay_where_they_were(suffix):
    whole, zeroed = (
        beatscale.detect(reference(f"faults/more/{name}.{suffix}")) for name in ("whole", "zeroed")
    )
    assert_same_beats(zeroed.beats[zeroed.beats > 10], whole.beats[whole.beats > 10], 0.005)
    assert "count as silence" in zeroed.warnings[0]


@pytest.mark.parametrize("codec", ["libopus", "libvorbis"])
@pytest.mark.parametrize(
    ("cluster", "further", "milliseconds"),
    [(0, 3000, 2), (1, -1000, 2), (2, 3000, 2), (2, -1000, 20)],
    ids=["in the first", "where two meet", "in the last", "over the last one's timestamp"],
)
def test_only_the_damaged_part_of_a_cluster_is_lost(
    cluster, further, milliseconds, codec, tmp_path
):
    data = made(".webm", f"-c:a {codec} -b:a 128k -cluster_time_limit 2100")
    place = [found.start() for found in re.finditer(b"\x1f\x43\xb6\x75", data)][cluster] + further
    (tmp_path / "hole").write_bytes(patch(data, place, bytes(4096)))
    heard, expected = hear(tmp_path / "hole"), hear(data)
    assert 0.1 < np.mean(heard.samples == 0) * SECONDS < 0.8
    for second in (1.5, 3.5, 5.5):
        assert abs(lag(heard.samples, expected.samples, second)) <= milliseconds * MILLISECOND
    assert len(heard.warnings) == 1 and "count as silence" in heard.warnings[0]


def test_hole_in_a_stream_with_no_timestamps_says_that_time_is_unsure():
    data = made(*CLEAN["ADTS"])
    assert "may be shifted" in hear(patch(data, len(data) // 2, bytes(4096))).warnings[-1]


@pytest.mark.parametrize("name", ["M4A", "WebM"])
def test_cut_file_says_so(name):
    data = made(*TIMED[name])
    heard = hear(data[: len(data) // 2])
    assert 2 < heard.duration < 4 and "cut short" in heard.warnings[0]


@pytest.mark.parametrize("suffix", [".mka", ".mp4"])
@pytest.mark.parametrize("default", [0, 1])
def test_default_stream_is_read(default, suffix):
    streams = [made(".m4a", AAC, seconds) for seconds in (1, 2)]
    marks = f"-disposition:{default} default -disposition:{1 - default} 0"
    data = ffmpeg(*streams, options=f"-map 0 -map 1 -c copy {marks}", suffix=suffix)
    assert hear(data).duration == pytest.approx(1 + default, abs=0.05)


@pytest.mark.parametrize("suffix", [".mkv", ".mp4"])
@pytest.mark.parametrize("offset", [0, 1.25])
def test_audio_that_starts_after_the_video(offset, suffix):
    audio = made(*TIMED["ALAC"])
    options = "-c:v mpeg4 -c:a copy -copyts"
    heard = hear(ffmpeg(VIDEO, f"-itsoffset {offset}", audio, options=options, suffix=suffix))
    assert lag(heard.samples, sound()[:, 0], 3) == 0
    warning = "the audio starts 1.25 s after the video; times count from the audio's start"
    assert heard.warnings == [warning] * bool(offset)


@pytest.mark.parametrize(("suffix", "options"), [(".m4a", AAC), (".wv", "")])
def test_eight_channels(suffix, options):
    """With its planes counted by PyAV before 18.1, this kills the process."""
    eight = np.hstack([np.zeros((RATE, 6)), sound(1)])
    heard = hear(encode(eight, RATE, f"ffmpeg {options}", suffix))
    assert lag(heard.samples, sound(1)[:, 0], 0.5) == 0


@pytest.mark.parametrize(("suffix", "options"), [(".mka", "-c:a flac"), (".m4a", "-c:a alac")])
def test_tags_that_are_not_utf_8(suffix, options):
    tagged = made(suffix, f"{options} -metadata title=Caf_ -metadata:s:a handler_name=Caf_")
    assert b"Caf_" in tagged
    heard = hear(tagged.replace(b"Caf_", "Café".encode("latin-1")))
    np.testing.assert_array_equal(heard.samples, hear(tagged).samples)


def test_change_of_rate_and_channels():
    heard = hear(made(".aac", f"{AAC} -ac 1", 2, 22050) + made(*CLEAN["ADTS"]))
    assert (heard.duration, heard.rate) == (pytest.approx(2 + SECONDS, abs=0.15), RATE)


def test_adts_whose_guessed_length_is_wrong(monkeypatch):
    """FFmpeg guesses from the bitrate of the first frames."""
    quiet = encode(np.zeros(8 * RATE), RATE, f"ffmpeg {AAC} -ac 2", ".aac")
    loud = made(*CLEAN["ADTS"])
    assert hear(loud + quiet * 2, 1, 2).duration == pytest.approx(SECONDS + 16, abs=0.15)
    monkeypatch.setattr("beatscale.core.limits.MAX_SECONDS", 20)
    assert beatscale.detect(quiet + loud, detector="pbd").duration == pytest.approx(14, abs=0.1)
    with pytest.raises(beatscale.LimitError):
        beatscale.detect(quiet + loud * 3, detector="pbd", duration=1)


def test_container_that_states_days_is_read():
    data = made(*TIMED["WebM"])
    duration_element = b"\x44\x89\x88"
    data = patch(data, data.index(duration_element) + 3, np.array(1e9, ">f8").tobytes())
    assert hear(data).duration == pytest.approx(SECONDS)
    assert hear(data, 1, 2).duration == pytest.approx(SECONDS, abs=0.05)


@pytest.mark.parametrize("suffix", [".flac", ".opus", ".webm"])
def test_beats_go_on_over_a_hole(suffix):
    piece = music.band(bpm=123, seconds=16)
    data = encode(piece.samples, 44100, "ffmpeg -compression_level 0", suffix)
    result = beatscale.detect(patch(data, len(data) // 3, bytes(4096)))
    assert_same_beats(result.beats, beatscale.detect(data).beats)


FAULTS = [
    "chained.ogg", "chained.opus", "unfinished.wav", "eight-channels.m4a", "audio-only.webm",
    "second-track-is-default.mka", "song.stem.mp4", "hole.flac", "hole.m4a", "hole.opus",
    "hole.webm", "gsm.wav", "audio-starts-late.mkv", "clean.flac",
]  # fmt: skip


@pytest.mark.parametrize("detector", ["pbd", "auto"])
@pytest.mark.parametrize("name", FAULTS)
def test_files_that_were_once_misread(name, detector):
    true = np.loadtxt(reference("faults/files/clean.beats"))[:, 0]
    start = 8 if name == "gsm.wav" else 0
    result = beatscale.detect(reference(f"faults/files/{name}"), detector=detector, start=start)
    # The annotation ends a beat before the sound does.
    assert_same_beats(result.beats[result.beats < true[-1] + 0.1], true[true >= start], 0.02)
    warning = "damaged" if name.startswith("hole") else "1.25 s" if "late" in name else None
    assert [warning in text for text in result.warnings] == [True] * bool(warning)
