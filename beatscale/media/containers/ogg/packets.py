"""An Ogg file's audio packets with their times, from link to link of a chain and over damage.

Time is the count of samples in the packets. Granule positions may start anywhere and may jitter,
so they are asked only how much was lost in a hole, and how much padding ends a link. Nothing
here decodes: `read_packets` serves whatever reads a codec's packets, for samples or for less.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ...checks import check_breaks, check_format
from ...clock import Clock
from ...source import Source
from ..tag_spans import audio_end
from .codecs import Codec, find_codec
from .pages import CONTINUED, FIRST, LAST, Page, read_pages

_LARGEST_PACKET_BYTES = 1 << 22  # only comments with pictures are larger, and they are not needed


class Packets(NamedTuple):
    """The audio packets that end on one page."""

    codec: Codec
    packets: list[bytes]
    before: bytes | None  # the packet just before them; None after a hole, and where a link starts
    skipped: int  # samples at their start that are not played
    played: int  # samples after those; any further ones are padding
    time: float  # seconds at their first sample; a link's pre-skip lies before the link's start

    @property
    def continues(self) -> bool:
        return self.before is not None

    @property
    def seconds(self) -> float:
        """How far they move the clock."""
        return self.played / self.codec.rate

    def edges(self) -> list[float]:
        """The seconds at which each packet's samples start, and at which the last one's end."""
        counts = itertools.accumulate(self.codec.durations(self.packets, self.before), initial=0)
        return [self.time + count / self.codec.rate for count in counts]


class Hole(NamedTuple):
    """Audio that was lost. A codec's state does not carry over it."""

    samples: int  # 0 if nothing believable tells how many
    rate: int
    unread_bytes: int
    ends_file: bool = False
    time: float = 0.0  # seconds at its start

    @property
    def seconds(self) -> float:
        """How far it moves the clock."""
        return self.samples / self.rate

    def note(self, clock: Clock) -> None:
        """Add its warning to a clock that stands at its start. The caller passes its time."""
        if self.ends_file:
            clock.cut_short()
        elif self.samples:
            clock.note_hole(self.seconds)
        else:
            clock.unmeasured_hole()


class _Link:
    """One audio stream, from its headers to its last page."""

    def __init__(self, codec: Codec, page: Page) -> None:
        self.codec, self.serial, self.ended = codec, page.serial, False
        self._sequence = page.sequence
        self._granule: int | None = None  # of the last page with audio
        self._to_skip = codec.pre_skip
        self._unfinished: bytes | None = None  # a packet that goes on in the next page
        self._last_packet: bytes | None = None
        self._lost_pages, self._unread_bytes = False, 0

    def _whole_packets(self, page: Page) -> list[bytes]:
        packets, rest = page.packets()
        if page.flags & CONTINUED:
            begun = self._unfinished
            if packets:
                packets[:1] = [begun + packets[0]] if begun else []
            elif rest is not None:
                rest = begun + rest if begun and len(begun) < _LARGEST_PACKET_BYTES else None
        self._unfinished = rest
        return packets

    def read(self, page: Page, unread_bytes: int) -> Iterator[Packets | Hole]:
        """`unread_bytes` of junk or broken pages came before this one.

        Times count from where the clock stands, which only the caller knows.
        """
        codec = self.codec
        if page.sequence != self._sequence + 1:
            self._lost_pages, self._unread_bytes = True, self._unread_bytes + unread_bytes
            self._unfinished = self._last_packet = None
        self._sequence, self.ended = page.sequence, bool(page.flags & LAST)
        if not (packets := codec.audio(self._whole_packets(page))):
            return
        count = codec.count(packets, self._last_packet)
        if self._lost_pages:
            yield from self._hole_before(page.granule - count)
        played, skipped = count, min(self._to_skip, count)
        if self.ended and not self._lost_pages and page.granule >= 0:
            stated = page.granule - (self._granule or 0)
            played = stated if 0 <= stated < count else count
        time = -self._to_skip / codec.rate
        yield Packets(codec, packets, self._last_packet, skipped, max(played - skipped, 0), time)
        self._to_skip -= skipped
        self._granule = page.granule if page.granule >= 0 else (self._granule or 0) + count
        self._last_packet, self._lost_pages, self._unread_bytes = packets[-1], False, 0

    def _hole_before(self, granule: int) -> Iterator[Hole]:
        # A radio server sends the headers and then joins the stream where it is. Nothing is lost.
        if self._granule is not None or self._unread_bytes:
            lost = granule - (self._granule or 0) - self._to_skip
            if lost > 0 or self._granule is not None:
                self._to_skip = 0
                yield Hole(max(lost, 0), self.codec.rate, self._unread_bytes)

    def lost_end(self, broken: Page | None, unread_bytes: int, next_offset: int) -> Hole:
        """For damage where the link should have ended. A broken page's header may still tell."""
        lost = 0
        if broken and broken.serial == self.serial and broken.flags & LAST:
            overwritten = broken.end <= next_offset  # and not cut off by a recorder
            lost = (broken.granule - (self._granule or 0)) * overwritten
        return Hole(max(lost, 0), self.codec.rate, unread_bytes)


class _Links:
    """Takes pages in turn. Of streams side by side, the first in a known codec is followed."""

    def __init__(self, name: str, start: int) -> None:
        self.link: _Link | None = None
        self.count, self.read_to = 0, start
        self._name = name
        self._serials: set[int] = set()  # of the streams that began with the link
        self._opening = False
        self._broken: Page | None = None

    def read(self, page: Page) -> Iterator[Packets | Hole]:
        if page.body is None:
            self._broken = page
            return
        unread_bytes, self.read_to = page.offset - self.read_to, page.end
        link, begins = self.link, bool(page.flags & FIRST)
        headless = link is not None and not begins and page.serial not in self._serials
        if (begins and not self._opening) or headless:
            if link and not link.ended and unread_bytes:
                yield link.lost_end(self._broken, unread_bytes, page.offset)
            self.count += 1
            self._serials = {page.serial}
            # Where a link's headers are lost, those of the last one are the best guess.
            link = _Link(link.codec, page) if link and headless else None
        if begins:
            self._serials.add(page.serial)
            if link is None and (codec := find_codec(page.body)):
                check_format(self._name, codec.rate, codec.channels)
                link = _Link(codec, page)
        elif link is None:
            if page.flags & LAST:  # of a link in some other codec
                yield Hole(0, 1, 0)
        elif page.serial == link.serial:
            yield from link.read(page, unread_bytes)
        self.link, self._opening, self._broken = link, begins, None


def _untimed(source: Source, start: int) -> Iterator[Packets | Hole]:
    links = _Links(source.name, start)
    for page in read_pages(source, start):
        yield from links.read(page)
        check_breaks(source.name, links.count)
    link, read_to = links.link, links.read_to
    if link and not link.ended and read_to < audio_end(source, read_to):
        yield Hole(0, link.codec.rate, source.size - read_to, ends_file=True)


def read_packets(source: Source, start: int) -> Iterator[Packets | Hole]:
    """The packets and the holes of the Ogg file at the offset `start`, on the one clock."""
    clock = Clock(source.name)
    for item in _untimed(source, start):
        if isinstance(item, Hole) and not clock.admit_hole(item.seconds, item.unread_bytes):
            item = item._replace(samples=0)
        yield item._replace(time=clock.time + item.time)
        clock.skip(item.seconds)


def follow_packets(name: str, pages: Iterable[Page]) -> Iterator[Packets]:
    """The packets of a live stream, which may last for ever, and in which holes take no time."""
    time = 0.0
    for item in itertools.chain.from_iterable(map(_Links(name, 0).read, pages)):
        if isinstance(item, Packets):
            yield item._replace(time=time + item.time)
            time += item.seconds
