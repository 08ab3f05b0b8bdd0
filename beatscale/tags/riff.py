"""The tags of WAV and AIFF. Ours are frames of an ID3v2 tag, in a chunk of its own."""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterator

from ..media.containers.riff.chunks import MAX_CHUNKS, Chunk, file_form
from ..media.containers.riff.unfinished import repair
from ..media.containers.tag_spans import declared_size
from ..media.sniff import Media
from . import ape, id3_store
from . import id3_fields as fields
from .container import Changes, Edit, Key, OtherFormat, Piece, TagError, is_bpm
from .id3v2 import HEADER_BYTES, Tag, parse
from .payload import stamp

_FORMS = {b"WAVE": b"id3 ", b"AIFF": b"ID3 ", b"AIFC": b"ID3 "}  # each one's name for the chunk
_FORMAT_CHUNKS = (b"fmt ", b"COMM")
_FORMAT_BYTES = 18  # of such a chunk: as far as the channels, the rate and the sample size
_UNCOMPRESSED = (1, 3, 6, 7, 0xFFFE)  # WAV's codes: PCM, float, A-law, mu-law, extensible
_HEAD_BYTES = 8  # a chunk's name and size
_IN_DS64 = (1 << 32) - 1  # RF64's mark for a size that is stated in its ds64 chunk
_SEARCHED_BYTES = 1 << 20  # of what follows the last whole chunk, for a tag that ours would hide
_ID3_CHUNK = re.compile(rb"(id3|ID3) ....ID3", re.DOTALL)
# The texts in WAV's INFO list and in AIFF's own chunks.
_TEXTS = {
    b"INAM": fields.TITLE, b"IART": fields.ARTIST, b"IPRD": fields.ALBUM, b"ICRD": fields.DATE,
    b"ICMT": fields.COMMENT, b"IGNR": fields.GENRE, b"IPRT": fields.TRACK, b"ITRK": fields.TRACK,
    b"IMUS": fields.COMPOSER, b"ICOP": fields.COPYRIGHT, b"ISFT": fields.ENCODER,
    b"IBPM": fields.BPM, b"NAME": fields.TITLE, b"AUTH": fields.ARTIST, b"ANNO": fields.COMMENT,
    b"(c) ": fields.COPYRIGHT,
}  # fmt: skip


class RiffTags:
    """A `container.Tags`."""

    bpm_name, bpm_decimals, holds_grid = "TBPM", 0, True
    repeats_bpm = False

    def __init__(self, media: Media) -> None:
        self._source = media.source
        head = media.source.peek(media.start, 12)
        if head[8:] not in _FORMS:
            raise OtherFormat("Wave64" if media.format == "WAV" else "an Amiga IFF sound")
        self._form = form = file_form(media.source, media.start)
        assert form.size_field  # only CAF has none
        self._layout, self._size_field = form.layout, form.size_field
        self._id3_name = _FORMS[head[8:]]
        self._chunks = self._whole_chunks(form.first_chunk, media.source.size)
        self._end = self._after(self._chunks[-1]) if self._chunks else form.first_chunk
        self._id3 = [chunk for chunk in self._chunks if chunk.name.lower() == b"id3 "]
        stored = [self._stored_tag(chunk) for chunk in self._id3] or [b""]
        self._tag_size, self._tag = len(stored[0]), parse(stored[0]) if stored[0] else Tag()
        self._tags = [self._tag, *id3_store.parse_sound(stored[1:])]

    def _after(self, chunk: Chunk) -> int:
        return chunk.end + self._form.padding(chunk)

    def _whole_chunks(self, offset: int, end: int) -> list[Chunk]:
        chunks = list[Chunk]()
        for chunk in self._form.chunks(offset, end):
            if not self._form.is_whole(chunk, end):
                break
            if len(chunks) == MAX_CHUNKS:
                raise TagError(f"it has more than the limit of {MAX_CHUNKS:,} chunks")
            chunks.append(chunk)
        return chunks

    def _stored_tag(self, chunk: Chunk) -> bytes:
        head = self._form.content(chunk, HEADER_BYTES)
        if head.strip(b"\0") and not head.startswith(b"ID3"):
            raise TagError("its ID3 chunk holds no ID3v2 tag; repair that first")
        return self._form.content(chunk, declared_size(head)) if head.strip(b"\0") else b""

    def _other_texts(self) -> dict[fields.Field, str]:
        """What the file says of the song outside its ID3 chunk."""
        chunks = list(self._chunks)
        for chunk in self._chunks:
            if chunk.name == b"LIST" and self._form.content(chunk, 4) == b"INFO":
                chunks += self._whole_chunks(chunk.start + 4, chunk.end)
        leading = id3_store.parse_sound(id3_store.leading_tags(self._source))
        texts = fields.song_texts(leading)
        for chunk in chunks:
            if field := _TEXTS.get(chunk.name):
                text = fields.plain_text(self._form.content(chunk, fields.MAX_TEXT_BYTES))
                texts |= {field: text} if text else {}
        return texts

    def _hidden_texts(self) -> dict[fields.Field, str]:
        """Mixxx reads nothing but the ID3 chunk, once there is one."""
        if any(map(fields.describes_the_song, self._tags)):
            return {}
        texts = self._other_texts()
        bpm = texts.get(fields.BPM, "").encode()
        if any(id3_store.values(self._tags, Key.BPM)) or not is_bpm(bpm):
            texts.pop(fields.BPM, None)
        return texts

    def values(self, key: Key) -> Iterator[bytes]:
        yield from id3_store.values(self._tags, key)
        if key is Key.BPM:
            yield self._other_texts().get(fields.BPM, "").encode()
            yield ape.bpm(self._source)

    def audio_stamps(self) -> Iterator[str]:
        audio = next((c for c in self._chunks if c.name == self._layout.audio_chunk), None)
        # A chunk after such audio would be played, and a recorder may still be writing to it.
        if audio is None or repair(self._source, self._form.start).patches:
            raise TagError(
                "it is cut short or damaged, or its header was never finished; "
                "`ffmpeg -i IN -c copy OUT` makes a copy that can be tagged"
            )
        formats = (
            self._form.content(c, _FORMAT_BYTES) for c in self._chunks if c.name in _FORMAT_CHUNKS
        )
        yield f"{stamp(self._source, audio.start, audio.end)}/{zlib.crc32(b''.join(formats)):08x}"

    def _new_place(self) -> int:
        """Last, for readers that expect the audio at a fixed offset, unless that is compressed.

        libsndfile would fill up the last block of GSM from whatever follows it.
        """
        starts = {chunk.name: chunk.start for chunk in reversed(self._chunks)}
        if b"fmt " in starts and self._form.number(starts[b"fmt "], 2) not in _UNCOMPRESSED:
            return starts[self._layout.audio_chunk] - _HEAD_BYTES
        return self._end

    def _chunk_edits(self, tag: bytes) -> Iterator[Edit]:
        own = self._id3[0] if self._id3 else None
        # Most readers would lose their way at a missing pad byte, and never reach our chunk.
        for chunk in self._chunks:
            if chunk is not own and chunk.size % 2 > self._form.padding(chunk):
                yield Edit(chunk.end, chunk.end, b"\0")
        start = end = self._new_place()
        name, rest = self._id3_name, b""
        if own:
            name, start, end = own.name, own.start - _HEAD_BYTES, self._after(own)
            rest = self._source.peek(own.start + self._tag_size, own.size - self._tag_size)
        size = len(tag) + len(rest)
        yield Edit(start, end, name + self._layout.field(size) + tag + rest + bytes(size % 2))

    def edits(self, changes: Changes) -> list[Edit]:
        if not changes:
            return []
        if not self._id3 and _ID3_CHUNK.search(self._source.peek(self._end, _SEARCHED_BYTES)):
            raise TagError("its ID3 chunk is cut short or lies behind damage; repair that first")
        tag = id3_store.changed_tag(self._tag, changes, self._hidden_texts())
        edits = list(self._chunk_edits(tag))
        # What was inside the stated size stays inside it, and junk after it stays outside.
        stated_end = self._form.stated_end
        end = max(self._end, stated_end if stated_end <= self._source.size else 0)
        growth = sum(len(edit.data) - (edit.end - edit.start) for edit in edits)
        size, (offset, width) = self._form.size_for(end + growth), self._size_field
        if size >= 1 << 8 * width:
            raise TagError("it would grow past its format's limit of 4 GiB")
        edits.append(Edit(offset, offset + width, self._layout.field(size, width)))
        if self._form.is_wide and self._form.number(first := self._form.start + 4, 4) != _IN_DS64:
            edits.append(Edit(first, first + 4, self._layout.field(size)))
        return edits

    def foreign(self, changed: Collection[Key]) -> Iterator[Piece]:
        start = self._form.start
        yield from (range(start + 4), range(start + _HEAD_BYTES, self._form.first_chunk))
        for chunk in self._chunks:
            if self._id3 and chunk is self._id3[0]:
                yield from id3_store.foreign(self._tag, changed)
                yield range(chunk.start + self._tag_size, chunk.end)
            elif chunk.start == self._size_field.offset:
                yield range(chunk.start + self._size_field.width, chunk.end)
            else:
                yield range(chunk.start - _HEAD_BYTES, chunk.end)
        yield range(self._end, self._source.size)
