"""Ogg's timed packets and holes, against the packets that ffprobe lists. Nothing is decoded."""

import json
import zlib

import numpy as np
import pytest

from beatscale.media.clock import Clock
from beatscale.media.containers.ogg.packets import Hole, follow_packets, read_packets
from beatscale.media.containers.ogg.pages import read_pages
from beatscale.media.source import Source

from ...support.decoding import RATE, SECONDS, sound
from ...support.frames import patch
from ...support.ogg import joined, pages_of
from ...support.tools import encode, run

KINDS = {
    "opus": ("libopus", RATE),
    "opus in the shortest packets": ("libopus -frame_duration 2.5", RATE),
    "opus in packets of several frames": ("libopus -frame_duration 60", RATE),
    "vorbis": ("libvorbis", RATE),
    "vorbis at 22 kHz": ("libvorbis", 22050),
}
EXACT = 2e-6  # ffprobe prints microseconds


def coded(kind, level=1.0):
    """Bursts, so that Vorbis switches between its long and short blocks."""
    codec, rate = KINDS[kind]
    gate = np.where(np.arange(SECONDS * rate) % (rate // 3) < rate // 8, level, 0.02 * level)
    command = f"ffmpeg -page_duration 250000 -c:a {codec}"
    return encode(sound(SECONDS, rate) * gate[:, None], rate, command, ".ogg")


@pytest.fixture(scope="module", params=KINDS)
def clean(request):
    return coded(request.param)


def by_ffprobe(data):
    """Each packet's checksum, and the seconds at its start.

    Before a short Vorbis block that follows a long one, ffprobe's times leave a gap that its own
    decoder fills from the short block. So a packet starts where the one before it ends.
    """
    options = (
        "-show_entries packet=pts_time,duration_time,data_hash -show_data_hash crc32 -of json -"
    )
    packets = json.loads(run("ffprobe", *options.split(), data=data))["packets"]
    checksums = [int(packet["data_hash"].removeprefix("CRC32:"), 16) for packet in packets]
    ends = [float(packet["pts_time"]) + float(packet["duration_time"]) for packet in packets]
    return checksums, np.array([float(packets[0]["pts_time"]), *ends[:-1]])


def ours(data):
    return list(read_packets(Source("a", memoryview(data)), 0))


def assert_as_listed(items, checksums, times):
    pages = [item for item in items if not isinstance(item, Hole)]
    assert [zlib.crc32(packet) for page in pages for packet in page.packets] == checksums
    edges = np.concatenate([np.array([e[:-1], e[1:]]) for e in (p.edges() for p in pages)], axis=1)
    # Vorbis gives no samples for a packet with none before it, where ffprobe counts some.
    sounds = edges[1] > edges[0]
    assert (~sounds).sum() <= sum(not page.continues for page in pages)
    np.testing.assert_allclose(edges[0][sounds], times[sounds], rtol=0, atol=EXACT)


def test_a_clean_file(clean):
    items = ours(clean)
    assert_as_listed(items, *by_ffprobe(clean))
    assert sum(item.seconds for item in items) == pytest.approx(SECONDS)


def test_a_chain_counts_on_from_link_to_link(clean):
    """ffprobe lists each link alone, and every link lasts the same known time."""
    links = [clean, coded("vorbis at 22 kHz", 0.5), coded("opus", 0.5), clean]
    checksums, times = [], []
    for index, (own_checksums, own_times) in enumerate(map(by_ffprobe, links)):
        checksums += own_checksums
        times.append(own_times + index * SECONDS)
    items = ours(b"".join(links))
    assert_as_listed(items, checksums, np.concatenate(times))
    assert not any(isinstance(item, Hole) for item in items)
    pages = read_pages(Source("a", memoryview(b"".join(links))), 0)
    assert_as_listed(list(follow_packets("a", pages)), checksums, np.concatenate(times))


@pytest.mark.parametrize("links_before", [0, 1])
@pytest.mark.parametrize("zeroed", [False, True], ids=["pages gone", "pages zeroed"])
def test_packets_keep_their_times_over_a_hole(zeroed, links_before, clean):
    pages, (checksums, times) = pages_of(clean), by_ffprobe(clean)
    first, last = pages[8].offset, pages[11].offset
    damaged = patch(clean, first, bytes(last - first)) if zeroed else clean[:first] + clean[last:]
    items = ours(clean * links_before + damaged)[links_before * len(ours(clean)) :]
    lost = slice(*(sum(len(page.packets) for page in pages[2:end]) for end in (8, 11)))
    del checksums[lost]
    times = times + links_before * SECONDS
    assert_as_listed(items, checksums, np.delete(times, lost))
    (hole,) = [item for item in items if isinstance(item, Hole)]
    assert hole.time == pytest.approx(times[lost.start], abs=EXACT)
    after = items[items.index(hole) + 1]
    assert after.time == pytest.approx(hole.time + hole.seconds) and not after.continues
    assert hole.unread_bytes == zeroed * (last - first)


def test_a_hole_of_hours_takes_no_time_and_says_so(clean):
    pages = pages_of(clean)
    for page in pages[10:]:
        page.position += 5 * 3600 * RATE
    clock = Clock("a")
    for item in ours(joined(pages[:9] + pages[10:])):
        if isinstance(item, Hole):
            item.note(clock)
        clock.skip(item.seconds)
    assert SECONDS - 0.5 < clock.time < SECONDS
    assert ["may be shifted" in warning for warning in clock.finish()] == [True]
