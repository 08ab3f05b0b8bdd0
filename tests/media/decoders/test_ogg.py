"""Ogg by both of its decoders, against ffmpeg. Pages are taken apart and rebuilt by mutagen."""

import numpy as np
import pytest

import beatscale
from beatscale.media.decoders import ogg

from ...support.decoding import (
    RATE,
    SECONDS,
    by_ffmpeg,
    ffmpeg,
    hear,
    lag,
    made,
    sound,
    with_av,
    without_av,
)
from ...support.frames import id3v1, junk, patch
from ...support.ogg import joined, pages_of
from ...support.tools import encode

PAGES = "-page_duration 250000 "
KINDS = {"opus": "-c:a libopus", "vorbis": "-c:a libvorbis", "flac": "-c:a flac"}
CLOSE = 2e-3  # two decoders of Opus differ by this much


@pytest.fixture(autouse=True, params=[with_av, without_av])
def install(request, capfd):
    with request.param():
        yield
    assert capfd.readouterr() == ("", "")


@pytest.fixture(params=KINDS)
def clean(request):
    return made(".ogg", PAGES + KINDS[request.param])


def with_positions(data, change):
    pages = pages_of(data)
    for page in pages:
        if page.position > 0:
            page.position = change(page)
    return joined(pages)


def test_clean_file_gives_ffmpegs_samples(clean):
    heard = hear(clean)
    # Some versions of ffmpeg play a little of the padding at the end of Vorbis.
    np.testing.assert_allclose(heard.samples, by_ffmpeg(clean)[: RATE * SECONDS], atol=CLOSE)
    assert (heard.duration, heard.warnings) == (pytest.approx(SECONDS), [])


@pytest.mark.parametrize(
    "options",
    [
        "-c:a libopus -b:a 12k -application voip -ac 1 -frame_duration 60",
        "-c:a libopus -frame_duration 2.5",
        "-c:a libopus -ac 8",
        "-c:a libvorbis -ac 8",
        "-c:a vorbis -strict -2",
    ],
)
def test_other_modes_keep_the_clock(options):
    heard = hear(made(".ogg", options, 2))
    assert abs(lag(heard.samples, sound(2)[:, 0], 1.5)) <= 3  # speech is filtered
    assert (heard.duration, heard.warnings) == (pytest.approx(2, abs=0.003), [])


def test_pieces_and_windows_join_unheard(clean, monkeypatch):
    whole = hear(clean)
    monkeypatch.setattr(ogg, "_PIECE_BYTES", 10_000)
    np.testing.assert_allclose(hear(clean).samples, whole.samples, atol=CLOSE)
    part = hear(clean, 3, 4)
    assert (part.start, part.duration) == pytest.approx((2, SECONDS))
    np.testing.assert_allclose(part.samples, whole.samples[2 * RATE : 5 * RATE], atol=CLOSE)


POSITIONS = {
    "a late start": lambda page: page.position + 100 * 3600 * RATE,
    "jitter": lambda page: page.position + (not page.last) * (page.sequence % 3 - 1) * 48,
    "a leap with no page lost": lambda page: page.position + (page.sequence > 9) * (1 << 40),
    "a wrong length": lambda page: page.position + page.last * (1 << 40),
}


@pytest.mark.parametrize("name", POSITIONS)
def test_odd_granule_positions_move_nothing(name, clean):
    heard, expected = hear(with_positions(clean, POSITIONS[name])), hear(clean)
    np.testing.assert_array_equal(heard.samples[: 5 * RATE], expected.samples[: 5 * RATE])
    assert (heard.duration, heard.warnings) == (pytest.approx(SECONDS, abs=0.1), [])


def test_radio_recording_starts_where_it_was_joined(clean):
    pages = pages_of(clean)
    heard = hear(joined(pages[:2] + pages[10:]))
    assert heard.duration == pytest.approx(SECONDS - pages[9].position / RATE, abs=0.03)
    assert heard.warnings == []


def at_page(data, index, further=0):
    return pages_of(data)[index].offset + further


HOLES = {
    "zeros": lambda d: patch(d, len(d) // 2, bytes(4096)),
    "one byte": lambda d: patch(d, at_page(d, 9, 400), b"?"),
    "bytes gone": lambda d: d[: len(d) // 2] + d[len(d) // 2 + 5000 :],
    "pages gone": lambda d: d[: at_page(d, 8)] + d[at_page(d, 12) :],
    "the first audio": lambda d: patch(d, at_page(d, 2, 100), junk(500)),
}


@pytest.mark.parametrize("name", HOLES)
def test_time_is_kept_over_a_hole(name, clean):
    heard, expected = hear(HOLES[name](clean)), hear(clean)
    assert len(heard.samples) == len(expected.samples)
    np.testing.assert_allclose(heard.samples[-RATE:], expected.samples[-RATE:], atol=CLOSE)
    assert len(heard.warnings) == 1 and "count as silence" in heard.warnings[0]
    assert hear(HOLES[name](clean), 5.5).start == pytest.approx(4.5)


def test_junk_between_pages_and_tags_after_them_lose_nothing(clean):
    place = at_page(clean, 9)
    heard = hear(clean[:place] + junk(3000) + clean[place:] + id3v1())
    np.testing.assert_array_equal(heard.samples, hear(clean).samples)
    assert heard.warnings == []


def test_cut_file(clean):
    heard = hear(clean[: at_page(clean, 14, 300)])
    assert heard.duration == pytest.approx(pages_of(clean)[13].position / RATE, abs=0.01)
    assert "cut short" in heard.warnings[0]


def test_hole_of_hours_is_not_believed(clean):
    data = with_positions(clean, lambda p: p.position + (p.sequence > 9) * 5 * 3600 * RATE)
    heard = hear(data[: at_page(data, 9)] + data[at_page(data, 10) :])
    assert SECONDS - 0.5 < heard.duration < SECONDS
    assert "may be shifted" in heard.warnings[0]


def test_chain_with_changes_of_codec_rate_and_channels(clean):
    other = made(".ogg", "-c:a libvorbis -ac 1", 2, 22050)
    links = [clean, clean, other, made(".ogg", PAGES + KINDS["opus"])]
    heard = hear(b"".join(links))
    expected = np.concatenate([hear(link).samples for link in links])
    np.testing.assert_allclose(heard.samples, expected, atol=CLOSE)
    assert (heard.duration, heard.warnings) == (pytest.approx(3 * SECONDS + 2), [])
    last = hear(b"".join(links), 2 * SECONDS + 3)
    np.testing.assert_allclose(last.samples, expected[-SECONDS * RATE :], atol=CLOSE)


@pytest.mark.parametrize("place", [-50, 30], ids=["a link's last page", "a link's first page"])
def test_damage_where_links_meet(place, clean):
    pages = pages_of(clean)
    for page in pages:
        page.serial ^= 1
    heard = hear(patch(clean + joined(pages), len(clean) + place, b"????"))
    assert abs(lag(heard.samples[-2 * RATE :], sound()[-2 * RATE :, 0], 1)) <= 1
    assert heard.duration == pytest.approx(2 * SECONDS)
    assert bool(heard.warnings) == (place < 0)


def test_audio_beside_a_video():
    data = ffmpeg("-f lavfi -i color=s=32x32:r=5:d=6", made(".wav"), options="", suffix=".ogv")
    assert lag(hear(data).samples, by_ffmpeg(data), 4) == 0


def test_a_day_is_refused_by_its_packets_before_any_is_decoded(monkeypatch):
    monkeypatch.setattr("beatscale.core.limits.MAX_SECONDS", 20)
    monkeypatch.setattr(ogg.OggDecoder, "_play", None)
    with pytest.raises(beatscale.LimitError):
        beatscale.plan(encode(np.zeros(21 * 8000), 8000, "ffmpeg", ".ogg"))


def test_false_pages_cost_bounded_work(clean):
    with pytest.raises(beatscale.LimitError, match="10,000"):
        hear(clean + b"OggS\0".ljust(27, b"\0") * 10_100)
