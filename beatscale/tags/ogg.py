"""An Ogg file's tags. Ours are Vorbis comments of the first audio stream of the first link.

Only the pages that hold those comments are written anew, and as many as before where that is
possible. Otherwise the stream's later pages get new numbers and checksums around the same bodies.
"""

from __future__ import annotations

import itertools
import re
import zlib
from collections.abc import Collection, Iterator

from ..media.containers.ogg.codecs import Codec, Flac, Opus, find_codec
from ..media.containers.ogg.pages import (
    CONTINUED,
    FIRST,
    FULL_SEGMENT,
    MAX_SEGMENTS,
    Page,
    lace,
    page_header,
    read_pages,
)
from ..media.containers.tag_spans import audio_end
from ..media.sniff import Media
from .comments import parse_comments
from .container import Changes, Edit, Key, OtherFormat, Piece, TagError
from .payload import STAMP_BLOCK_BYTES, stamp_offsets

_DAMAGED = "its Ogg headers are damaged or cut short; repair that first"
_MAX_PACKET_BYTES = 120 << 20  # what RFC 7845 lets a reader refuse
_MAX_FLAC_BLOCK_BYTES = (1 << 24) - 1
_NO_GRANULE = -1  # of a page on which no packet ends
_SEQUENCES = 1 << 32
_INDEXED_SKELETON = b"fishead\0\4"  # version 4 states offsets in the file
_NUMBER_AND_CRC = re.compile(rb"(OggS\0.{13}).{8}", re.DOTALL)
_BEFORE_SEGMENTS = 26  # bytes of a page's header, up to the end of its checksum


def _signature(codec: Codec) -> re.Pattern[bytes]:
    """What precedes the comments in their packet. For FLAC, a metadata block's header."""
    if isinstance(codec, Flac):
        return re.compile(rb"[\x04\x84]...", re.DOTALL)
    return re.compile(b"OpusTags" if isinstance(codec, Opus) else b"\x03vorbis")


class OggTags:
    """A `container.Tags`."""

    bpm_name, bpm_decimals, holds_grid = "BPM", 2, False
    repeats_bpm = False

    def __init__(self, media: Media) -> None:
        self._source = media.source
        self._is_indexed = False
        first, self._codec = self._find_stream(media.start)
        self._pages, packet = self._read_packet(first)
        if not (signature := _signature(self._codec).match(packet)):
            raise TagError(_DAMAGED)
        self._signature, self._comments = signature[0], parse_comments(packet[signature.end() :])
        # The last page may go on with other packets, such as Vorbis's setup header.
        segments, lacing = len(lace(packet)), b"".join(page.lacing for page in self._pages)
        self._rest_lacing, body = lacing[segments:], self._pages[-1].body or b""
        self._rest = body[len(body) - sum(self._rest_lacing) :]

    def _find_stream(self, start: int) -> tuple[Page, Codec]:
        for page in read_pages(self._source, start):
            if page.body is None:
                break
            if not page.flags & FIRST:
                raise OtherFormat("Ogg that opens with no Vorbis, Opus or FLAC stream")
            self._is_indexed |= page.body.startswith(_INDEXED_SKELETON)
            if codec := find_codec(page.body):
                if page.packets() != ([page.body], None):
                    break
                return page, codec
        raise TagError(_DAMAGED)

    def _read_packet(self, first: Page) -> tuple[list[Page], bytes]:
        """The stream's second packet, and the pages that it lies on."""
        pages, parts, size = list[Page](), list[bytes](), 0
        for page in read_pages(self._source, first.end):
            if page.body is not None and page.serial != first.serial:
                continue
            if page.body is None or page.sequence != first.sequence + len(pages) + 1:
                break
            pages.append(page)
            if ended := page.packets()[0]:
                return pages, b"".join([*parts, ended[0]])
            parts.append(page.body)
            if (size := size + page.end - page.offset) > _MAX_PACKET_BYTES:
                raise TagError("its Vorbis comments are past the limit of 120 MiB")
        raise TagError(_DAMAGED)

    def _later_pages(self) -> Iterator[Page]:
        """All whole pages after the comments, of any stream and link."""
        pages = read_pages(self._source, self._pages[-1].end)
        return (page for page in pages if page.body is not None)

    def _own_pages(self) -> Iterator[Page]:
        """Those of our stream. A later link may have the same serial number."""
        own = (page for page in self._later_pages() if page.serial == self._pages[0].serial)
        return itertools.takewhile(lambda page: not page.flags & FIRST, own)

    def values(self, key: Key) -> Iterator[bytes]:
        return self._comments.values(key)

    def audio_stamps(self) -> Iterator[str]:
        """Some taggers cut the audio into new pages. Only the second stamp outlasts that."""
        audio = (page for page in self._later_pages() if page.granule > 0)  # headers have none
        if (first := next(audio, None)) is None:
            raise TagError("is Ogg, with no audio")
        size, checksum = audio_end(self._source, first.offset) - first.offset, 0
        for offset in stamp_offsets(first.offset, size):
            checksum = zlib.crc32(self._unnumbered(offset, min(size, STAMP_BLOCK_BYTES)), checksum)
        yield f"{size}:{checksum:08x}/{self._codec.pre_skip}"

        checksum = 0
        for page in itertools.chain([first], audio):
            checksum = zlib.crc32(page.body or b"", checksum)
        yield f"{page.granule}:{checksum:08x}/{self._codec.pre_skip}"

    def _unnumbered(self, offset: int, count: int) -> bytes:
        """Bytes of the file, with zeros for the pages' numbers and checksums."""
        data = self._source.peek(offset - _BEFORE_SEGMENTS, count + 2 * _BEFORE_SEGMENTS)
        return _NUMBER_AND_CRC.sub(rb"\g<1>" + bytes(8), data)[_BEFORE_SEGMENTS:][:count]

    def _new_packet(self, changes: Changes) -> bytes:
        content, signature = self._comments.render(changes), self._signature
        is_flac = isinstance(self._codec, Flac)
        if len(content) > (limit := _MAX_FLAC_BLOCK_BYTES if is_flac else _MAX_PACKET_BYTES):
            raise TagError(f"its Vorbis comments would grow past {round(limit / 2**20)} MiB")
        return (signature[:1] + len(content).to_bytes(3, "big") if is_flac else signature) + content

    def _new_pages(self, packet: bytes) -> list[bytes]:
        """The packet ends on the last of them, as it did, and what followed it there stays."""
        own, old = lace(packet), self._pages
        lacing, body = own + self._rest_lacing, packet + self._rest
        count = max(min(len(old), len(own)), -(-len(lacing) // MAX_SEGMENTS))
        pages, start = [], 0
        for number in range(count):
            # Each later page is left a segment at least. All before the packet's end are full.
            later = count - number - 1
            end = min(start + MAX_SEGMENTS, len(own) - later) if later else len(lacing)
            content = body[start * FULL_SEGMENT : end * FULL_SEGMENT if later else None]
            page = old[-1]._replace(
                flags=CONTINUED * bool(number) | (0 if later else old[-1].flags & ~CONTINUED),
                granule=_NO_GRANULE if later else old[-1].granule,
                sequence=old[0].sequence + number,
                lacing=lacing[start:end],
                body=content,
            )
            pages.append(page_header(page) + content)
            start = end
        return pages

    def edits(self, changes: Changes) -> list[Edit]:
        if not changes:
            return []
        if self._is_indexed:
            raise TagError(
                "it has an Ogg Skeleton index, whose offsets would be wrong after tagging"
            )
        old, new = self._pages, self._new_pages(self._new_packet(changes))
        # Other streams' pages may lie between the old ones, and stay where they are.
        edits = [Edit(page.offset, page.end, b"") for page in old[:-1]]
        edits.append(Edit(old[-1].offset, old[-1].end, b"".join(new)))
        if added := len(new) - len(old):
            for page in self._own_pages():
                header = page_header(page._replace(sequence=(page.sequence + added) % _SEQUENCES))
                edits.append(Edit(page.offset, page.offset + len(header), header))
        return edits

    def foreign(self, changed: Collection[Key]) -> Iterator[Piece]:
        source, last = self._source, self._pages[-1]
        ends = [0, *(page.end for page in self._pages[:-1])]
        gaps = zip(ends, self._pages, strict=True)
        yield b"".join(source.peek(end, page.offset - end) for end, page in gaps)
        yield from self._comments.foreign(changed)
        yield from (self._rest_lacing, self._rest, b"%d" % last.granule)
        position = last.end
        for page in self._own_pages():
            if page.offset > position:
                yield range(position, page.offset)
            number = (page.sequence - last.sequence) % _SEQUENCES
            checksum = zlib.crc32(page.lacing + (page.body or b""))
            yield b"%d %d %d %d" % (page.flags, page.granule, number, checksum)
            position = page.end
        yield range(position, source.size)
