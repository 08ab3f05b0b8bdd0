"""An MP4 file's tags. Ours are items in moov/udta/meta/ilst, where iTunes keeps its own."""

from __future__ import annotations

import contextlib
import functools
import zlib
from collections.abc import Collection, Iterator

import numpy as np

from ..codecs.aac.mp4 import find_aac_in_mp4
from ..core import limits
from ..media.containers.mp4.boxes import HEAD_BYTES, MISSING, VERSION_BYTES, Box, Boxes
from ..media.containers.mp4.edits import itunes_priming
from ..media.containers.mp4.fragments import read_runs
from ..media.containers.mp4.movie import Movie, Track
from ..media.containers.mp4.packets import Packets, Tables
from ..media.containers.mp4.programme import Programme
from ..media.sniff import Media
from . import mp4_items
from .container import Changes, Edit, Key, Piece, TagError
from .mp4_items import new_box
from .mp4_offsets import Offsets, find_offsets
from .payload import STAMP_BLOCK_BYTES, STAMP_BLOCKS, decode

_PATH = (b"moov", b"udta", b"meta", b"ilst")
_HANDLER = new_box(b"hdlr", bytes(8), b"mdirappl", bytes(9))  # says that the items are iTunes'
_EDIT_LIST_BYTES = 1 << 16  # that go into the stamp; a song has one or two edits
_SAME_CLOCK_SECONDS = 0.005


class Mp4Tags:
    """A `container.Tags`."""

    bpm_name, bpm_decimals, holds_grid = "BPM", 2, True
    repeats_bpm = True

    def __init__(self, media: Media) -> None:
        self._media = media
        self._source, self._movie = media.source, Movie(media.source, media.start)
        if self._movie.box is MISSING:
            raise TagError("is MP4/M4A with no index, as when it is cut short")
        self._boxes = Boxes(media.source, limits.MAX_MP4_FRAGMENT_BOXES)
        self._path = self._find_path(self._movie.box)  # as much of _PATH as there is
        has_list = len(self._path) == len(_PATH)
        items = self._boxes.children(self._path[-1]) if has_list else ()
        self._keys = {item: mp4_items.key_of(self._boxes, item) for item in items}

    def _inside(self, box: Box) -> Box:
        """QuickTime leaves out the version with which the standard starts a meta box."""
        if box.name != b"meta" or self._boxes.content(box, HEAD_BYTES)[4:] == b"hdlr":
            return box
        return box._replace(start=box.start + VERSION_BYTES)

    def _find_path(self, box: Box, depth: int = 1) -> list[Box]:
        """The first of the longest. A meta box for another kind of tag, such as ID3, is none."""
        children = self._boxes.children(self._inside(box)) if depth < len(_PATH) else ()
        paths = [self._find_path(c, depth + 1) for c in children if c.name == _PATH[depth]]
        rest = max(paths, key=len, default=[])
        if box.name == b"meta" and not rest:
            handler = self._boxes.find(self._inside(box), b"hdlr")
            return [box] if self._boxes.fields(handler, "4x4s")[0] == b"mdir" else []
        return [box, *rest]

    def values(self, key: Key) -> Iterator[bytes]:
        items = [item for item, its_key in self._keys.items() if its_key is key]
        return mp4_items.values(self._boxes, items, key)

    def _packets(self, track: Track) -> Packets:
        parts = [Tables(self._movie, track).packets()]
        if self._movie.in_fragments:
            parts.append(read_runs(self._movie, track).packets)
        offsets, sizes = map(np.concatenate, zip(*parts, strict=True))
        return Packets(offsets, sizes).within(self._source, self._source.size)

    def audio_stamps(self) -> Iterator[str]:
        """By the packets, wherever they lie, and by the edits, which cut without touching them.

        The first stamp of AAC also has the ticks that the reader skips, since a tagger can change
        those. Earlier releases wrote only the second.
        """
        track = self._movie.default_sound()
        if track is None or not len((packets := self._packets(track)).sizes):
            raise TagError("is MP4/M4A, with no audio")
        if any(coding.encrypted for coding in self._movie.codings(track)):
            raise TagError("its audio is encrypted")
        checksum = zlib.crc32(self._boxes.content(track.edits, _EDIT_LIST_BYTES))
        steps = np.arange(STAMP_BLOCKS, dtype=np.int64) * (len(packets.sizes) - 1)
        chosen = steps // (STAMP_BLOCKS - 1)
        for offset, size in zip(*(column[chosen].tolist() for column in packets), strict=True):
            checksum = zlib.crc32(self._source.read(offset, min(size, STAMP_BLOCK_BYTES)), checksum)
        stamp = f"{packets.sizes.sum()}:{checksum:08x}"
        if stream := find_aac_in_mp4(self._media):
            programme = stream.programme()
            yield f"{stamp}/{round(programme.skipped * track.timescale)}"
            if self._stored_on_another_clock(stamp, track, programme):
                return
        yield stamp

    def _stored_on_another_clock(self, stamp: str, track: Track, programme: Programme) -> bool:
        """Whether the stored result has this stamp, but does not start where the audio now does."""
        with contextlib.suppress(ValueError):
            stored = decode(next(self.values(Key.RESULT), b""))
            if stamp not in (stamps := (stored.audio or "").split()):
                return False
            if len(stamps) > 1:  # it states its own start, so only the first stamp may match it
                return True
            # A result on the right clock has the track's length, with or without its padding.
            excess = stored.result.duration - programme.duration
            if excess < 0 or min(excess, abs(excess - programme.padding)) <= _SAME_CLOCK_SECONDS:
                return False
            # Otherwise it counts a gap between fragments, or priming that is now hidden.
            has_priming = itunes_priming(self._movie, track) > 0
            return self._movie.in_fragments or (has_priming and excess < 2 * programme.skipped)
        return False

    def _children(self, box: Box) -> list[Box]:
        """With a check that they fill it. QuickTime may close a list with zeros."""
        inside = self._inside(box)
        children, position = list[Box](), inside.start
        while self._source.peek(position, 4).strip(b"\0") and position < box.end:
            child = self._boxes.at(position, box.end)
            if child is None or child.end > box.end:
                break
            children.append(child)
            position = child.end
        if position > box.end or self._source.peek(position, box.end - position).strip(b"\0"):
            name = box.name.decode()
            raise TagError(f"a box in its {name} box states a wrong size; repair that first")
        return children

    def _insertion(self, changes: Changes) -> Edit:
        """The new items, in those boxes of the path that are missing."""
        data = b"".join(mp4_items.new_items(changes))
        for name in reversed(_PATH[len(self._path) :]):
            data = new_box(name, bytes(VERSION_BYTES) + _HANDLER if name == b"meta" else b"", data)
        parent = self._path[-1]
        children = self._children(parent)
        # Readers look only into the first meta box.
        at_start = not children or parent.name == b"udta"
        place = self._inside(parent).start if at_start else children[-1].end
        return Edit(place, place, data)

    def _resized(self, box: Box, growth: int) -> Edit:
        size = box.end - box.head + growth
        if box.start - box.head > HEAD_BYTES:
            return Edit(box.head + HEAD_BYTES, box.start, size.to_bytes(8, "big"))
        if size >> 32:
            raise TagError("its index would grow past the limit of 4 GiB")
        return Edit(box.head, box.head + 4, size.to_bytes(4, "big"))

    @functools.cached_property
    def _offsets(self) -> list[Offsets]:
        return find_offsets(self._movie)

    def edits(self, changes: Changes) -> list[Edit]:
        if not changes:
            return []
        movie = self._movie
        if self._boxes.at(movie.box.head, self._source.size) != movie.box:
            raise TagError("its index is cut short; repair that first")
        for box in self._path:
            self._children(box)
        edits = [
            Edit(item.head, item.end, b"") for item, key in self._keys.items() if key in changes
        ]
        edits.append(self._insertion(changes))
        growth = sum(len(edit.data) - (edit.end - edit.start) for edit in edits)
        edits += (self._resized(box, growth) for box in self._path)
        return edits + [Edit(t.start, t.end, t.moved(movie, growth)) for t in self._offsets]

    def _kept_spans(self, changed: Collection[Key]) -> list[range]:
        """All but the headers of the path's boxes and the items that change, box by box."""
        moov = self._movie.box
        spans = [range(moov.head), range(moov.end, self._source.size)]
        for box in self._path:
            children, first = self._children(box), self._inside(box).start
            spans += [
                range(box.start, first),
                range(children[-1].end if children else first, box.end),
            ]
            spans += (
                range(child.head, child.end)
                for child in children
                if child not in self._path and self._keys.get(child) not in changed
            )
        return sorted(filter(None, spans), key=lambda span: span.start)

    def foreign(self, changed: Collection[Key]) -> Iterator[Piece]:
        """Offsets are given as they would be with no movie box, so the same ones compare equal."""
        movie, tables = self._movie, self._offsets[::-1]
        for span in self._kept_spans(changed):
            position = span.start
            while tables and tables[-1].start < span.stop:
                table = tables.pop()
                yield range(position, table.start)
                yield table.moved(movie, movie.box.head - movie.box.end)
                position = table.end
            yield range(position, span.stop)
