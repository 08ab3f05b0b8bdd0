"""Whatever `detect` reads in order, `live` reads through a pipe; and from a file, all the rest."""

import sys

import mutagen
import numpy as np
import pytest
from mutagen.id3 import APIC

import beatscale

from ..fuzz.commands import follow, follow_pipe
from ..support import music
from ..support.containers import CONTAINERS, IN_ORDER, RATE, contained, piece
from ..support.frames import apev2, id3v2, junk
from ..support.tools import encode, reference

COVER = junk(200_000)


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd):
    yield
    assert capfd.readouterr() == ("", "")


def assert_follows(times, data, first=4.0, last=7.5):
    """Through a pipe, FFmpeg cannot always tell how much of the start an encoder has added."""
    beats, times = beatscale.detect(data).beats, np.array(times)
    beats = beats[(beats > first) & (beats < last)]
    assert len(beats) > 5
    near = times[(times > beats[0] - 0.1) & (times < beats[-1] + 0.1)]
    music.assert_same_beats(near, beats, 0.03)


@pytest.mark.parametrize("name", CONTAINERS)
def test_live_gives_the_beats_of_detect(name, tmp_path):
    pytest.importorskip("av")
    (path := tmp_path / "a").write_bytes(data := contained(name))
    assert_follows(follow(path), data)
    if name in IN_ORDER:
        assert_follows(follow_pipe(data), data)


@pytest.mark.parametrize("name", ["big-endian WAV", "Wave64", "AIFF", "CAF", "AU", "Opus"])
def test_these_need_no_pyav(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    assert_follows(follow_pipe(contained(name)), contained(name))


@pytest.mark.parametrize("name", ["AIFF", "ADPCM AIFF", "WAV", "WavPack", "TTA", "FLAC"])
def test_a_cover_at_the_end_is_no_audio_and_no_error(name, tmp_path):
    pytest.importorskip("av")
    (path := tmp_path / f"a{CONTAINERS[name][0]}").write_bytes(data := contained(name))
    if path.suffix in (".aiff", ".wav"):
        (file := mutagen.File(path)).add_tags()
        file.tags.add(APIC(data=COVER))
        file.save()
    else:
        path.write_bytes(data + apev2(COVER))
    assert follow_pipe(path.read_bytes()) == follow_pipe(data)


@pytest.mark.parametrize("second", ["-ar 44100 -c:a libvorbis", "-ac 1 -c:a libopus", "-c:a flac"])
def test_chained_ogg_may_change_its_rate_channels_and_codec(second):
    data = contained("Vorbis") + encode(piece().samples, RATE, f"ffmpeg {second}", ".ogg")
    assert_follows(follow_pipe(data), data, 12, 15.5)


@pytest.mark.parametrize("error", [-900, 40_000, 200_000_000])
@pytest.mark.parametrize("name", ["MP3", "ADTS", "WAV", "Vorbis"])
def test_a_wrong_id3_size_loses_nothing(name, error):
    data = contained(name)
    tagged = id3v2(junk(2000), padding=300 * (error > 0), size_error=error) + data
    assert follow_pipe(tagged) == follow_pipe(data)
    np.testing.assert_array_equal(beatscale.detect(tagged).beats, beatscale.detect(data).beats)


@pytest.mark.parametrize("size", [77, 4099, 1 << 20])
@pytest.mark.parametrize("error", [-900, 40_000, 200_000_000])
@pytest.mark.parametrize("name", ["MP3", "ADTS"])
def test_a_tracker_checks_the_size_of_a_tag_between_songs(name, error, size):
    def beats(tag):
        data, tracker = song + tag + song, beatscale.Tracker()
        found = [b for at in range(0, len(data), size) for b in tracker.feed(data[at : at + size])]
        return found + tracker.flush(), tracker.time

    song = contained(name)
    song = song[song.index(b"\xff") :]
    found, seconds = beats(id3v2(junk(2000), size_error=error))
    assert (found, seconds) == beats(id3v2(junk(2000))) and seconds > 15.9


@pytest.mark.parametrize("name", ["chained-two-rates.ogg", "cover-last.aiff"])
def test_real_files_are_followed_to_their_end(name):
    path = reference(f"faults/more/{name}")
    for times in (follow(path), follow_pipe(path.read_bytes())):
        assert abs(times[-1] - beatscale.detect(path).duration) < 1
