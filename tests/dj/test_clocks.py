"""Each program's clock, against decoders that are told to play what it plays.

`.ci/mixxx` holds Serato's rule to the real Mixxx.
"""

import functools

import av
import numpy as np
import pytest

from beatscale.dj.clocks import rekordbox_shift, serato_shift, traktor_shift

from ..support import aac, mp4
from ..support.music import click_times, clicks
from ..support.tools import encode, ffmpeg_decode, run


@functools.cache
def encoded(rate, command, suffix=".mp3"):
    return encode(clicks(seconds=1, rate=rate).samples, rate, command, suffix)


def samples(shift, data, rate):
    return round(shift(data) * rate)


@pytest.mark.parametrize(
    ("rate", "command"),
    [
        (44100, "lame -b 128"), (48000, "lame -V 2"), (44100, "lame -p -m m"), (44100, "ffmpeg"),
        (44100, "lame -t"), (48000, "lame -t"), (32000, "lame -b 128"), (22050, "lame -b 64"),
    ],
)  # fmt: skip
def test_traktor_plays_every_frame(rate, command):
    data = encoded(rate, command)
    raw = run("mpg123", "-q", "--no-gapless", "--no-infoframe", "-m", "-s", "-", data=data)
    later = click_times(np.frombuffer(raw, "<i2") / 1, rate) - click_times(
        ffmpeg_decode(data), rate
    )
    assert traktor_shift(data) == pytest.approx(later[0], abs=0.0002)


@pytest.mark.parametrize(
    ("rate", "command", "plays_late", "moves_grid"),
    [
        (44100, "lame -b 128", 1105, -0.026), (48000, "lame -V 2", 1105, -0.024),
        (44100, "lame -t", -1152, -0.026), (48000, "lame -t", -1152, -0.024),
        (44100, "ffmpeg", 1105, -0.026),
        (32000, "lame -b 128", 1105, 0), (32000, "lame -t", -1152, 0),
        (22050, "lame -b 64", 1105, 0),
    ],
)  # fmt: skip
def test_the_grid_follows_what_mixxx_was_measured_to_do(rate, command, plays_late, moves_grid):
    shift = serato_shift(encoded(rate, command))
    assert shift + moves_grid == pytest.approx(plays_late / rate, abs=0.0002)


def test_rekordbox_plays_the_opening_frame_only_with_an_intact_lame_tag():
    lame = encoded(44100, "lame -b 128")
    tag = lame.index(b"LAME")
    zeroed_checksum = lame[: tag + 34] + bytes(2) + lame[tag + 36 :]
    xing_alone = lame[:tag] + bytes(36) + lame[tag + 36 :]
    vbri = lame[:36] + b"VBRI".ljust(tag, b"\0") + lame[tag + 36 :]
    after_id3 = b"ID3\3\0\0\0\0\0\x20" + bytes(32) + lame
    files = [lame, after_id3, zeroed_checksum, encoded(44100, "ffmpeg"), xing_alone, vbri]
    assert [samples(rekordbox_shift, data, 44100) for data in files] == [
        2257, 2257, 1105, 1105, 0, 1152,
    ]  # fmt: skip
    assert [samples(traktor_shift, data, 44100) for data in files] == 4 * [2257] + 2 * [1152]
    assert rekordbox_shift(encoded(44100, "lame -t")) == 0
    assert samples(rekordbox_shift, encoded(48000, "lame -V 2"), 48000) == 2257
    assert samples(rekordbox_shift, encoded(44100, "lame -p -m m"), 44100) == 2257


def test_only_rekordbox_plays_the_priming_of_aac(tmp_path):
    (path := tmp_path / "a.m4a").write_bytes(encoded(48000, "ffmpeg", ".m4a"))
    whole = run("ffmpeg", "-ignore_editlist", 1, "-i", path, "-ac", 1, "-f", "f32le", "-")
    ours = click_times(ffmpeg_decode(path.read_bytes()), 48000)
    later = click_times(np.frombuffer(whole, "<f4"), 48000) - ours
    assert rekordbox_shift(path) == pytest.approx(later[0]) == 1024 / 48000
    assert traktor_shift(path) == serato_shift(path) == 0


def test_the_priming_may_be_in_itunes_tag(tmp_path):
    from mutagen.mp4 import MP4

    (path := tmp_path / "a.m4a").write_bytes(encoded(44100, "ffmpeg -use_editlist 0", ".m4a"))
    assert rekordbox_shift(path) == 0
    tags = MP4(path)
    tags["----:com.apple.iTunes:iTunSMPB"] = [b" 00000000 00000840 00000000 000000000000A000"]
    tags.save()
    assert samples(rekordbox_shift, path, 44100) == 2112


@pytest.mark.parametrize(
    ("config", "edits", "played"),
    [
        (b"\x13\x90\x56\xe5\xa0", [], 2112),
        (b"\x2b\x92\x08\0", [], 2112),
        (b"\x2b\x92\x08\0", [(2112, 4000)], 0),
        (b"\x13\x90", [], 0),
    ],
    ids=["declared after the core", "declared first", "with an edit", "not declared"],
)
def test_mixxx_plays_half_of_the_priming_in_the_tag_of_he_aac(config, edits, played, tmp_path):
    """Mixxx counts time from the start that FFmpeg gives the stream."""
    packets = [aac.with_replication(packet) for packet in mp4.raw_bursts(22050)]
    tags = mp4.tags(mp4.priming_tag(2112))
    (path := tmp_path / "a.m4a").write_bytes(
        mp4.mp4(packets, config, timescale=22050, edits=edits, extra=tags)
    )
    with av.open(str(path)) as container:
        hidden_ticks = container.streams.audio[0].start_time + sum(start for start, _ in edits)
    assert samples(serato_shift, path, 44100) == played == 2 * (2112 - hidden_ticks)
    assert samples(rekordbox_shift, path, 44100) == 4224


def test_rekordbox_plays_what_the_reader_hides():
    """An edit past the end is ignored, and so is a priming tag after the cover."""
    late_tag = mp4.tags(mp4.cover(), mp4.priming_tag(2112))
    files = [mp4.mp4(edits=[(10**6, 1000)]), mp4.mp4(extra=late_tag), mp4.mp4(edits=[(9000, 0)])]
    for data, expected in zip(files, [0, 0, 9000], strict=True):
        earlier = aac.see(mp4.mp4()).times[-1] - aac.see(data).times[-1]
        assert samples(rekordbox_shift, data, 44100) == round(earlier * 44100) == expected


@pytest.mark.parametrize(
    ("command", "suffix"), [("ffmpeg", ".flac"), ("ffmpeg", ".wav"), ("ffmpeg -c:a alac", ".m4a")]
)
def test_lossless_files_have_one_clock(command, suffix):
    data = encoded(44100, command, suffix)
    assert rekordbox_shift(data) == traktor_shift(data) == serato_shift(data) == 0
