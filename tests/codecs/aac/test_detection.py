"""AAC through the public functions."""

import numpy as np
import pytest

import beatscale
from beatscale.cli import main
from beatscale.codecs.audio import open_audio

from ...scan.scans import lines
from ...support import aac, music
from ...support.aac import RATE, coded_band
from ...support.decoding import by_ffmpeg, ffmpeg, made, without_av
from ...support.mp4 import mp4
from ...support.music import assert_same_beats
from ...support.tools import EXAMPLE, encode, reference

both = pytest.mark.parametrize("suffix", [".m4a", ".aac"])
DELAY = {".m4a": 0, ".aac": 1024 / RATE}  # ADTS has no way to hide the encoder's priming


@pytest.fixture(scope="module")
def piece():
    return music.band(bpm=123, seconds=12)


@both
def test_a_plain_install_finds_the_beats_of_the_mp3(suffix, piece):
    expected = beatscale.detect(encode(piece.samples, RATE), detector="tbd")
    with without_av():
        result = beatscale.detect(coded_band(suffix))
    assert (result.detector, result.warnings) == ("tbd", ())
    assert_same_beats(result.beats - DELAY[suffix], expected.beats, 0.008)
    np.testing.assert_array_equal(result.positions, expected.positions)


@pytest.mark.parametrize(("rate", "bitrate"), [(44100, 128_000), (22050, 48_000)])
def test_second_encoder(rate, bitrate):
    data = aac.by_visualon(music.band(bpm=123, seconds=12, rate=rate).samples, rate, bitrate)
    expected = beatscale.detect_samples(by_ffmpeg(data), rate)
    assert_same_beats(beatscale.detect(data, detector="tbd").beats, expected.beats)


@both
def test_window_and_strength(suffix):
    data = coded_band(suffix)
    whole = beatscale.detect(data, detector="tbd")
    part = beatscale.detect(data, detector="tbd", start=4, duration=6)
    assert_same_beats(part.beats, whole.beats[(whole.beats >= 4) & (whole.beats < 10)])
    assert part.duration == whole.duration
    assert not len(beatscale.detect(data, detector="tbd", start=100).beats)
    times, values = beatscale.beat_strength(data, detector="tbd")
    assert np.median(np.interp(whole.beats, times, values)) > 0.5 > 5 * np.median(values)


@both
def test_auto_chooses_tbd_though_it_could_decode(suffix):
    assert beatscale.plan(coded_band(suffix)).detector == "tbd"


@both
def test_auto_never_steps_down_to_cbd(suffix):
    plan = beatscale.plan(coded_band(suffix), time_budget=0)
    assert plan.detector == "tbd" and "cbd" not in plan.estimates


def test_a_plain_install_scans_it(tmp_path):
    (folder := tmp_path / "music").mkdir()
    names = ["a.m4a", "a.aac", "a.m4b", "a.mp4", "no suffix"]
    for name in names:
        (folder / name).write_bytes(coded_band(".aac" if name == "a.aac" else ".m4a"))
    out = tmp_path / "out.jsonl"
    with without_av():
        assert main(["scan", str(folder), "-o", str(out)]) == 0
    found = lines(out)
    assert sorted(found) == sorted(names)
    for line in found.values():
        assert (line["detector"], line["tempo"]) == ("tbd", pytest.approx(123, abs=0.5))


@both
def test_what_reads_only_mp3_says_so(suffix):
    data, cause = coded_band(suffix), r"<bytes>: is (AAC|MP4/M4A), and \S+ reads only MP3"
    for detector in ("cbd", "cbd-2008", "tbd-2008", "cbd-huffman", "wang-2001"):
        with pytest.raises(beatscale.FormatError, match=cause):
            beatscale.detect(data, detector=detector)
    for function in (beatscale.mp3.info, lambda data: beatscale.conceal(data, [])):
        with pytest.raises(beatscale.FormatError, match=cause):
            function(data)


@both
@pytest.mark.parametrize("detector", ["pbd", "pbd-2008", "davies-2006", "phase-slope"])
def test_what_reads_pcm_still_works(suffix, detector):
    data = coded_band(suffix)
    samples = np.frombuffer(ffmpeg(data, options="-f f32le", piped=True), "<f4").reshape(-1, 2)
    expected = beatscale.detect_samples(samples, RATE, detector=detector)
    assert beatscale.detect(data, detector=detector).tempo == pytest.approx(
        expected.tempo, rel=0.01
    )


@both
def test_has_decoder(suffix):
    def has_decoder(data):
        with open_audio(data) as audio:
            return audio.has_decoder()

    files = [coded_band(suffix), made(".mka", "-c:a pcm_u8"), made(".wav"), EXAMPLE]
    assert all(map(has_decoder, files))
    with without_av():
        assert list(map(has_decoder, files)) == [False, False, True, True]
        with pytest.raises(beatscale.FormatError, match=r"<bytes>: is .*beatscale\[av\]"):
            beatscale.detect(files[0], detector="pbd")


@pytest.mark.parametrize(
    ("suffix", "options", "name"),
    [
        (".m4a", "-c:a alac", "MP4/M4A"),
        (".m4a", "-profile:a aac_main -aac_coder fast", r"MP4/M4A \(AAC Main\)"),
        (".aac", "-profile:a aac_ltp -strict -2 -aac_coder fast", "AAC-LTP"),
    ],
)
def test_other_profiles_go_to_pbd(suffix, options, name):
    data = made(suffix, options, 1)
    result = beatscale.detect(data)
    assert (result.detector, result.duration) == ("pbd", pytest.approx(1, abs=0.05))
    with pytest.raises(beatscale.FormatError, match=f"is {name}, and tbd reads only"):
        beatscale.detect(data, detector="tbd")


@pytest.mark.parametrize(
    ("config", "name"),
    [
        (b"\xba\x10", "AAC-LD"), (b"\xf8\xe8\x40", "AAC-ELD"), (b"\xf9\x48\x40", "xHE-AAC"),
        (b"\x12\x14", "AAC in frames of 960 samples"),
    ],
)  # fmt: skip
def test_profiles_that_ffmpeg_does_not_write_are_named(config, name):
    assert list(beatscale.plan(mp4(config=config)).estimates) == ["pbd"]
    with pytest.raises(beatscale.FormatError, match=rf"\({name}\), and tbd reads only"):
        beatscale.detect(mp4(config=config), detector="tbd")


REFUSED = {
    "MusicBrainz - Beth Hart - Sinner's Prayer.m4a": "tbd reads only",  # ALAC
    "issue-133.m4a": "no frame of its AAC can be read",
    "issue-387.m4a": "the frames that its index lists are not there",
}


def test_files_from_bug_reports():
    paths = sorted(reference("aac/wild").iterdir())
    assert len(paths) > len(REFUSED)
    for path in paths:
        if path.name in REFUSED:
            with pytest.raises(beatscale.FormatError, match=REFUSED[path.name]):
                beatscale.detect(path, detector="tbd")
            assert not path.name.startswith("Music") or beatscale.detect(path).detector == "pbd"
            continue
        result, decoded = (beatscale.detect(path, detector=name) for name in ("tbd", "pbd"))
        assert result.warnings == decoded.warnings == ()
        # FFmpeg plays the last frame whole.
        assert -1e-9 < decoded.duration - result.duration < 0.025


@pytest.mark.parametrize("name", ["eight-channels.m4a", "song.stem.mp4", "hole.m4a"])
def test_files_that_were_once_misread(name):
    true = np.loadtxt(reference("faults/files/clean.beats"))[:, 0]
    result = beatscale.detect(reference(f"faults/files/{name}"), detector="tbd")
    assert_same_beats(result.beats[result.beats < true[-1] + 0.1], true, 0.02)
    assert ["damaged" in text for text in result.warnings] == [True] * (name == "hole.m4a")
