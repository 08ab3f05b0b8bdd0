"""Headers that a recorder never finished: WAV, RF64, Wave64, AIFF, CAF and AU.

A recorder writes the audio's size last, or now and then. If it is stopped first, the header states
too little, mostly nothing, and libsndfile believes it.
"""

from __future__ import annotations

from typing import NamedTuple

from ...sniff import Media
from ...source import Source
from ..tag_spans import audio_end
from .chunks import CHUNK_NAME, LAYOUTS, RIFF, Layout, walk_chunks

_STRAY_BYTES = 1 << 16  # up to this much after a stated size is padding or junk, not more audio
_LARGEST_32_BITS = (1 << 32) - 1


class Repair(NamedTuple):
    patches: dict[int, bytes]  # what a finished header would hold, by offset
    warnings: tuple[str, ...] = ()


def _chunk_is_at(source: Source, offset: int, layout: Layout) -> bool:
    name, content, size = next(walk_chunks(source.peek, offset, layout), (b"", 0, 0))
    fits = bool(CHUNK_NAME.fullmatch(name)) and content + size <= source.size + 1
    return fits or name.startswith(b"ID3")


def repair(media: Media) -> Repair:
    """No patches if the header is sound, or is not one of these."""
    source, start = media.source, media.start
    head = source.peek(start, 12)
    if head.startswith((b".snd", b"dns.")) and head[8:] == bytes(4):
        return Repair({start + 8: b"\xff" * 4})  # AU's own mark for an unknown size
    if (layout := LAYOUTS.get(head[:4])) is None:
        return Repair({})
    sizes_64 = None  # RF64 keeps the file's and the audio's size in a chunk of their own
    for name, content, stated in walk_chunks(source.peek, start + layout.first_chunk, layout):
        if name == b"ds64":
            sizes_64 = content
        elif name == layout.audio_chunk:
            if sizes_64:
                stated = int.from_bytes(source.peek(sizes_64 + 8, 8), "little")
            return _repair_sizes(media, layout, content, stated, sizes_64)
    return Repair({})


def _repair_sizes(
    media: Media, layout: Layout, content: int, stated: int, sizes_64: int | None
) -> Repair:
    source, start = media.source, media.start
    empty, unknown = stated <= layout.preamble, stated >= 1 << 62
    if not unknown:
        end = content + max(stated, layout.preamble)
        ends = (end, end + -stated % layout.alignment)  # some writers leave out the padding
        if source.size - end <= (0 if empty else _STRAY_BYTES) or any(
            _chunk_is_at(source, offset, layout) for offset in ends
        ):
            return Repair({})
    size = audio_end(source, content) - content
    if not unknown and size - stated <= (0 if empty else _STRAY_BYTES):
        return Repair({})

    whole = content + size - start
    patches = {content - layout.size_bytes: layout.field(size + layout.counted_header)}
    if sizes_64:
        patches = {sizes_64: layout.field(whole - 8, 8) + layout.field(size, 8)}
    elif layout is RIFF and whole > _LARGEST_32_BITS:
        # No size can say this much. libsndfile reads to the end when it finds these two.
        patches = {start + 4: layout.field(8), content - 4: layout.field(0)}
    elif layout.counted_header:
        patches[start + layout.name_bytes] = layout.field(whole)
    elif layout.size_bytes == 4:
        patches[start + 4] = layout.field(whole - 8)
    if empty or unknown:
        return Repair(patches)
    return Repair(patches, ("the header states less audio than the file holds; all was read",))
