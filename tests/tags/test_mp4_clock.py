"""A result stored in an M4A is on the file's clock, or else stale."""

import dataclasses
import shutil

import mutagen
import pytest

from beatscale import detect, read_tag, write_tag
from beatscale.tags.mp4 import Mp4Tags

from ..support import aac
from ..support.mp4 import cover, mp4, priming_tag, raw_bursts, tags
from ..support.tools import reference
from .files import FINE


def write_as_released(path, result):
    """The releases wrote the stamp that leaves the priming out, and no other."""
    with pytest.MonkeyPatch.context() as patch:
        stamps = Mp4Tags.audio_stamps
        patch.setattr(Mp4Tags, "audio_stamps", lambda self: iter(next(stamps(self)).split("/")[:1]))
        write_tag(path, result)


def save_by_mutagen(path):
    """It puts the cover last, so that FFmpeg starts to heed a priming tag."""
    mutagen.File(path).save()


@pytest.mark.parametrize("write", [write_tag, write_as_released])
@pytest.mark.parametrize("cover_first", [False, True])
def test_a_tagger_that_moves_the_clock_makes_the_result_stale(write, cover_first, tmp_path):
    items = [cover(), priming_tag(2112)] if cover_first else [priming_tag(2112), cover()]
    (path := tmp_path / "a.m4a").write_bytes(mp4(extra=tags(*items)))
    write(path, result := detect(path))
    assert read_tag(path) == result
    save_by_mutagen(path)
    assert (detect(path).duration != result.duration) == cover_first
    assert read_tag(path) == (None if cover_first else result)
    write_tag(path, result := detect(path))
    assert read_tag(path) == result and not write_tag(path, result)


@pytest.mark.parametrize("other", [b"00000400", b"00000000"])
def test_a_changed_priming_makes_any_result_stale(other, tmp_path):
    (path := tmp_path / "a.m4a").write_bytes(mp4(extra=tags(priming_tag(0x840))))
    write_tag(path, FINE)
    assert read_tag(path) == FINE
    assert read_tag(path.read_bytes().replace(b"00000840", other)) is None


@pytest.mark.parametrize(("hidden", "valid"), [(2112, False), (4224, True)])
def test_he_aac_that_a_release_put_late_is_stale(hidden, valid, tmp_path):
    packets = [aac.with_replication(packet) for packet in raw_bursts(22050)]
    (path := tmp_path / "a.m4a").write_bytes(
        mp4(packets, b"\x2b\x92\x08\0", timescale=22050, extra=tags(priming_tag(2112)))
    )
    seconds = (len(packets) * 2048 - hidden) / aac.RATE
    write_as_released(path, dataclasses.replace(detect(path), duration=round(seconds, 6)))
    assert (read_tag(path) is not None) == valid


@pytest.mark.parametrize("gap", [0, 1.25])
def test_a_gap_that_a_release_counted_between_fragments_is_stale(gap, tmp_path):
    options = "-frag_duration 500000 -movflags empty_moov"
    (path := tmp_path / "a.m4a").write_bytes(aac.coded_bursts(".m4a", options))
    result = detect(path)
    write_as_released(path, dataclasses.replace(result, duration=result.duration + gap))
    assert read_tag(path) == (None if gap else result)


def test_a_file_with_its_cover_first(tmp_path):
    path = shutil.copyfile(reference("faults/more/cover-first.m4a"), tmp_path / "a.m4a")
    write_tag(path, detect(path))
    assert read_tag(path) is not None
    save_by_mutagen(path)
    assert read_tag(path) is None
