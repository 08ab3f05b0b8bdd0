"""AAC in MP4: layouts, edits, priming and damage, held to ffmpeg's clock."""

import struct

import numpy as np
import pytest

import beatscale
from beatscale.codecs.audio import open_audio

from ...support import aac
from ...support.aac import FAST, RATE, assert_on_ffmpegs_clock, coded_bursts, see
from ...support.decoding import by_ffmpeg, ffmpeg, hear, made
from ...support.frames import id3v2, junk, patch
from ...support.mp4 import box, cover, full, mp4, priming_tag, raw_bursts, table, tags
from ...support.music import assert_same_beats, offsets
from ...support.tools import EXAMPLE, reference

VIDEO = "-f lavfi -i testsrc=s=32x32:r=10:d=5"
FRAGMENTS = "-frag_duration 500000"


def remuxed(options, *more, suffix=".mp4"):
    return ffmpeg(*more, coded_bursts(".m4a"), options=f"-c:a copy {options}", suffix=suffix)


def assert_same_granules(seen, expected, count=200):
    np.testing.assert_allclose(seen.times[-count:], expected.times[-count:], atol=1e-9)
    np.testing.assert_array_equal(seen.energies[-count:], expected.energies[-count:])


@pytest.mark.parametrize(
    ("options", "suffix"),
    [
        ("", ".m4a"), ("-movflags faststart", ".m4b"), ("", ".mov"), ("", ".3gp"),
        (FRAGMENTS, ".mp4"), (f"{FRAGMENTS} -movflags dash+global_sidx", ".mp4"),
        (FRAGMENTS, ".ismv"), ("-movflags frag_every_frame+empty_moov", ".mp4"),
    ],
)  # fmt: skip
def test_layouts(options, suffix):
    data = remuxed(options, suffix=suffix)
    assert_on_ffmpegs_clock(data)
    with open_audio(data) as audio:
        assert audio.stream.estimated_duration() == pytest.approx(5, rel=0.25)


@pytest.mark.parametrize(
    "options",
    ["", f"{FRAGMENTS} -movflags empty_moov+omit_tfhd_offset", f"{FRAGMENTS} -movflags cmaf"],
)
def test_video_beside_the_audio(options):
    seen = see(data := remuxed(f"-c:v mpeg4 {options}", VIDEO))
    assert_on_ffmpegs_clock(data)
    np.testing.assert_array_equal(seen.energies, see(coded_bursts(".m4a")).energies)


def test_audio_that_starts_after_the_video():
    data = remuxed("-c:v mpeg4 -copyts", VIDEO, "-itsoffset 1.25")
    warning = "the audio starts 1.23 s after the video; times count from the audio's start"
    assert see(data).warnings == hear(data).warnings == [warning]


def test_a_tag_before_the_first_box():
    assert_same_granules(see(id3v2(b"art") + mp4()), see(mp4()))


CLOCKS = {
    "no edit": {},
    "an edit": {"edits": [(30_000, 4000)]},
    "64 bits": {"edits": [(2112, 4000)], "wide": True},
    "a late start": {"edits": [(-1, 500), (1024, 4000)]},
    "a cut": {"edits": [(1024, 700), (60_000, 3000)]},
    "a pause and a repeat": {"edits": [(100_000, 500), (-1, 300), (5000, 3000)]},
    "priming": {"extra": tags(priming_tag(2112), cover())},
    "priming after the cover": {"extra": tags(cover(), priming_tag(2112))},
    "absurd priming": {"extra": tags(priming_tag(50_000))},
    "priming and its edit": {"edits": [(2112, 4000)], "extra": tags(priming_tag(2112))},
    "priming past its edit": {"edits": [(1024, 4000)], "extra": tags(priming_tag(2112))},
}


@pytest.mark.parametrize("name", CLOCKS)
def test_edits_and_priming(name):
    assert_on_ffmpegs_clock(mp4(**CLOCKS[name]))


def test_an_edit_hides_the_start_of_fragments_too():
    """As it does in PyAV 18. In ffmpeg 5.1 it does not, so the installed program is no guide."""
    assert_same_granules(
        see(remuxed(f"{FRAGMENTS} -movflags delay_moov")), see(coded_bursts(".m4a"))
    )


@pytest.mark.parametrize("config", [b"\x13\x90", b"\x2b\x92\x08\0"], ids=["implicit", "explicit"])
def test_he_aac(config):
    packets = [aac.with_replication(packet) for packet in raw_bursts(RATE // 2)]
    assert_on_ffmpegs_clock(mp4(packets, config, timescale=RATE // 2, edits=[(2048, 4000)]))
    # Both count samples at the doubled rate.
    by_edit = mp4(packets, config, ticks=2048, edits=[(2112, 9000)])
    by_tag = mp4(packets, config, ticks=2048, extra=tags(priming_tag(2112)))
    assert_same_granules(see(by_tag), see(by_edit))
    assert see(by_tag).duration == pytest.approx(len(packets) * 2048 / RATE - 2112 / RATE)


@pytest.mark.parametrize("config", [b"\x13\x90", b"\x2b\x92\x08\0"], ids=["implicit", "explicit"])
@pytest.mark.parametrize("edits", [[], [(2112, 9000)]], ids=["tag alone", "tag and edit"])
def test_itunes_priming_counts_the_ticks_of_he_aac(config, edits):
    """iTunes, qaac and fdkaac time the track at the core's rate, which is half the decoder's."""
    packets = [aac.with_replication(packet) for packet in raw_bursts(RATE // 2)]
    whole = mp4(packets, config, timescale=RATE // 2)
    primed = mp4(packets, config, timescale=RATE // 2, edits=edits, extra=tags(priming_tag(2112)))
    np.testing.assert_allclose(see(primed).times[-99:], see(whole).times[-99:] - 4224 / RATE)
    # Substituted noise depends on the decoder's past, so the samples are alike but not equal.
    expected, heard = by_ffmpeg(whole)[4224:], hear(primed)
    assert len(heard.samples) == len(expected) and heard.warnings == []
    assert np.corrcoef(heard.samples, expected)[0, 1] > 0.5
    assert heard.duration == see(primed).duration == pytest.approx(len(expected) / RATE)


def by_both_detectors(path):
    return [beatscale.detect(path, detector=each) for each in ("tbd", "pbd")]


@pytest.mark.parametrize("name", ["he-smpb", "hev2-smpb", "hev2-editlist"])
def test_he_aac_from_fraunhofers_encoder(name):
    """It is the project's example. The encoder leaves the decoder's delay of 22 ms to be played."""
    by_tbd, by_pbd = by_both_detectors(reference(f"faults/more/{name}.m4a"))
    example = beatscale.detect(EXAMPLE).beats
    for result in (by_tbd, by_pbd):
        assert 0.015 < np.median(offsets(result.beats, example)) < 0.025
    assert np.median(np.abs(offsets(by_pbd.beats, by_tbd.beats))) <= 0.005


def test_each_beat_of_he_aac_is_the_same_by_both_detectors():
    by_tbd, by_pbd = by_both_detectors(reference("faults/more/hev2-smpb.m4a"))
    assert np.abs(offsets(by_pbd.beats, by_tbd.beats)).max() <= 0.005


@pytest.mark.parametrize("default", [0, 1])
def test_default_track_is_read(default):
    tracks = [made(".m4a", FAST, seconds) for seconds in (1, 2)]
    marks = f"-disposition:{default} default -disposition:{1 - default} 0"
    data = ffmpeg(*tracks, options=f"-map 0 -map 1 -c copy {marks}", suffix=".mp4")
    assert see(data).duration == pytest.approx(1 + default)


def test_a_window_is_a_part_of_the_whole():
    whole, part = see(data := mp4(edits=[(2112, 4800)])), see(data, 2.5, 3)
    assert (part.times[0], part.times[-1]) == pytest.approx((1.5, 4), abs=0.05)
    first = np.searchsorted(whole.times, part.times[0] - 1e-6)
    np.testing.assert_array_equal(part.energies, whole.energies[first:][: len(part.times)])
    assert part.duration == whole.duration == pytest.approx(4.8)


@pytest.mark.parametrize("filler", [bytes(4096), junk(4096)], ids=["zeros", "junk"])
@pytest.mark.parametrize("options", ["", f"{FRAGMENTS} -movflags empty_moov"])
def test_damage_shifts_nothing(options, filler):
    data = remuxed(options)
    clean = see(data)
    for offset in range(10_000, 30_000, 1300):  # over packets, and over fragments' indexes
        seen = see(patch(data, offset, filler))
        assert_same_granules(seen, clean)
        assert seen.warnings and all("damaged" in warning for warning in seen.warnings)


def test_one_wrong_timestamp_is_no_hole():
    data = remuxed(f"{FRAGMENTS} -movflags empty_moov")
    seen = see(patch(data, data.index(b"tfdt", 20_000) + 8, struct.pack(">Q", 10 * RATE)))
    assert_same_granules(seen, see(data))
    assert seen.warnings == []


def test_a_fragment_that_is_gone_keeps_its_time():
    data = remuxed(f"{FRAGMENTS} -movflags dash")
    start, end = (data.index(b"moof", offset) - 4 for offset in (10_000, 20_000))
    seen = see(data[:start] + data[end:])
    assert_same_granules(seen, see(data))
    assert "count as silence" in seen.warnings[0]
    heard = hear(data[:start] + data[end:])
    assert (heard.duration, heard.warnings) == (seen.duration, seen.warnings)
    assert abs(aac.lateness(seen, heard.samples, RATE, 2.5, 4.5)) <= 0.003


def test_a_packet_that_is_stretched_over_a_gap_is_no_hole():
    """FFmpeg writes a gap in its input like this, and plays on without one."""
    gap = r"-bsf:a setts=ts=TS+55125*gt(N\,100)"
    plain, data = (remuxed(f"{FRAGMENTS} -movflags empty_moov {each}") for each in ("", gap))
    assert data != plain
    assert_on_ffmpegs_clock(data, start=2.5, stop=4.5)
    assert_same_granules(see(data), see(plain))
    np.testing.assert_array_equal(hear(data).samples, hear(plain).samples)


def test_a_recording_with_a_gap_between_its_fragments():
    by_tbd, by_pbd = by_both_detectors(reference("faults/more/fragments-gap.m4a"))
    assert_same_beats(by_tbd.beats, by_pbd.beats)
    assert (by_tbd.duration, by_tbd.warnings) == (by_pbd.duration, by_pbd.warnings)


@pytest.mark.parametrize("options", ["-movflags faststart", f"{FRAGMENTS} -movflags dash"])
def test_cut_file_says_so(options):
    data = remuxed(options)
    seen = see(data[: len(data) * 45 // 100])
    assert 2 < seen.duration < 2.5 and "cut short" in seen.warnings[0]


@pytest.mark.parametrize("detector", ["auto", "tbd", "pbd"])
def test_files_that_no_decoder_can_play(detector):
    causes = [
        *((mp4(entry=name), "encrypted") for name in (b"enca", b"drms", b"aavd")),
        (mp4()[:50_000], "no index: it is cut short"),
        (mp4().replace(b"soun", b"vide"), "with no audio"),
    ]
    for data, cause in causes:
        with pytest.raises(beatscale.FormatError, match=f"<bytes>: is MP4/M4A.*{cause}"):
            beatscale.detect(data, detector=detector)


def test_common_encryption_as_ffmpeg_writes_it():
    key = "0" * 32
    data = remuxed(f"-encryption_scheme cenc-aes-ctr -encryption_key {key} -encryption_kid {key}")
    with pytest.raises(beatscale.FormatError, match="encrypted"):
        beatscale.detect(data)


def test_counts_are_believed_only_as_far_as_bytes_back_them():
    packets, most = raw_bursts(), 2**32 - 1
    sizes = [len(packet) for packet in packets]
    lies = {
        b"stsz": full(b"stsz", f"II{len(sizes)}I", 0, most, *sizes),
        b"stts": table(b"stts", "II", [(most, 1024)] * 2),
    }
    assert_same_granules(see(mp4(replaced=lies)), see(mp4()))


def test_limits(monkeypatch):
    with pytest.raises(beatscale.LimitError, match="10,000 MP4 boxes"):
        beatscale.detect(mp4(extra=box(b"free") * 10_000))
    with pytest.raises(beatscale.LimitError, match="10,000 tags"):
        beatscale.detect(mp4(edits=[(0, 1)] * 10_001))
    with pytest.raises(beatscale.LimitError, match="24 hours"):
        see(mp4(raw_bursts() * 2, edits=[(0, 10_000)] * 9000))
    monkeypatch.setattr("beatscale.core.limits.MAX_MP4_PACKETS", 100)
    for data in (mp4(), remuxed(f"{FRAGMENTS} -movflags dash")):
        with pytest.raises(beatscale.LimitError, match="100 MP4 packets"):
            see(data)
