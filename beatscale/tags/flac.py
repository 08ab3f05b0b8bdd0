"""A FLAC file's tags. Ours are Vorbis comments; the other metadata blocks are only copied."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..media.containers.flac import LAST_BLOCK, metadata_blocks
from ..media.containers.tag_spans import audio_end
from ..media.sniff import Media
from . import ape, id3_fields, id3_store
from .comments import Comments, parse_comments
from .container import Changes, Edit, Key, Piece, TagError
from .payload import stamp

_STREAMINFO, _VORBIS_COMMENT = 0, 4
_HEADER_BYTES = 4  # of a metadata block
_MAX_BLOCK_BYTES = (1 << 24) - 1
_FRAME_SYNCS = (b"\xff\xf8", b"\xff\xf9")


class FlacTags:
    """A `container.Tags`."""

    bpm_name, bpm_decimals, holds_grid = "BPM", 2, True
    repeats_bpm = False

    def __init__(self, media: Media) -> None:
        self._source = source = media.source
        self._blocks = blocks = metadata_blocks(source, media.start)
        if not blocks or blocks[0].kind != _STREAMINFO or not blocks[-1].is_last:
            raise TagError("its FLAC metadata is damaged or cut short; repair that first")
        found = [block for block in blocks if block.kind == _VORBIS_COMMENT]
        if len(found) > 1:
            raise TagError("it has more than one block of Vorbis comments; repair that first")
        self._block, self._comments = None, Comments()
        for self._block in found:
            start, end = self._block.start, self._block.end
            self._comments = parse_comments(source.peek(start, end - start))
        self._carried = self._hidden_id3() if media.start else ()

    def _hidden_id3(self) -> tuple[bytes, ...]:
        """Players show an ID3v2 tag before the stream only while there are no comments."""
        if self._comments.others(list(Key)):
            return ()
        tags = id3_store.parse_sound(id3_store.leading_tags(self._source))
        texts = id3_fields.song_texts(tags)
        if self._comments.fields:  # they have hidden its BPM for good
            texts.pop(id3_fields.BPM, None)
        names = id3_fields.COMMENT_NAMES
        named = [(names[field], text) for field, text in texts.items()]
        return tuple(f"{n}={text}".encode() for n, text in named + id3_fields.further_texts(tags))

    def _all_comments(self) -> Comments:
        return self._comments._replace(fields=self._comments.fields + self._carried)

    def values(self, key: Key) -> Iterator[bytes]:
        yield from self._all_comments().values(key)
        if key is Key.BPM:
            yield ape.bpm(self._source)

    def audio_stamps(self) -> Iterator[str]:
        start = self._blocks[-1].end
        if self._source.peek(start, 2) not in _FRAME_SYNCS:
            raise TagError("no audio frame follows its FLAC metadata; repair that first")
        yield stamp(self._source, start, audio_end(self._source, start))

    def edits(self, changes: Changes) -> list[Edit]:
        if not changes:
            return []
        content = self._all_comments().render(changes)
        if len(content) > _MAX_BLOCK_BYTES:
            raise TagError("its Vorbis comments would grow past FLAC's limit of 16 MiB")
        block = self._block or self._blocks[0]
        kind = bytes([_VORBIS_COMMENT | LAST_BLOCK * block.is_last])
        new, head = kind + len(content).to_bytes(3, "big") + content, block.start - _HEADER_BYTES
        if self._block:
            return [Edit(head, block.end, new)]
        # The new block follows STREAMINFO, which is then not the last.
        return [Edit(head, head + 1, bytes([_STREAMINFO])), Edit(block.end, block.end, new)]

    def foreign(self, changed: Collection[Key]) -> Iterator[Piece]:
        yield range(self._blocks[0].start - _HEADER_BYTES)
        for block in self._blocks:
            if block is self._block:
                yield from self._comments.foreign(changed)
            else:
                yield from (bytes([block.kind]), range(block.start, block.end))
        yield range(self._blocks[-1].end, self._source.size)
