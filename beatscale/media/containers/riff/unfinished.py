"""Headers that a recorder never finished: WAV, RF64, Wave64, AIFF, CAF and AU.

A recorder writes the audio's size last, or now and then. If it is stopped first, the header states
too little, mostly nothing, and libsndfile believes it.
"""

from __future__ import annotations

from typing import NamedTuple

from ...source import Source
from ..tag_spans import audio_end
from .chunks import CHUNK_NAME, RIFF, Chunk, Form, file_form, has_chunks

_STRAY_BYTES = 1 << 16  # up to this much after a stated size is padding or junk, not more audio
_LARGEST_32_BITS = (1 << 32) - 1


class Repair(NamedTuple):
    patches: dict[int, bytes]  # what a finished header would hold, by offset
    warnings: tuple[str, ...] = ()


def _chunk_is_at(source: Source, form: Form, offset: int) -> bool:
    if (chunk := form.chunk_at(offset)) is None:
        return False
    fits = bool(CHUNK_NAME.fullmatch(chunk.name)) and chunk.end <= source.size + 1
    return fits or chunk.name.startswith(b"ID3")


def repair(source: Source, start: int) -> Repair:
    """No patches if the header at `start` is sound, or is not one of these."""
    head = source.peek(start, 12)
    if head.startswith((b".snd", b"dns.")) and head[8:] == bytes(4):
        return Repair({start + 8: b"\xff" * 4})  # AU's own mark for an unknown size
    if not has_chunks(head):
        return Repair({})
    form = file_form(source, start)
    audio = form.up_to_audio().get(form.layout.audio_chunk)
    return _repair_sizes(source, form, audio) if audio else Repair({})


def _finished_sizes(form: Form, audio: Chunk) -> dict[int, bytes]:
    """The patches for a file that ends with `audio`."""
    layout, own = form.layout, form.size_field_of(audio.name, audio.start)
    sizes = {own: audio.size + layout.counted_header}
    if form.size_field:
        sizes[form.size_field] = form.size_for(audio.end)
        if layout is RIFF and not form.is_wide and audio.end - form.start > _LARGEST_32_BITS:
            # No size can say this much. libsndfile reads to the end when it finds these two.
            sizes = {form.size_field: 8, own: 0}
    return {field.offset: layout.field(size, field.width) for field, size in sizes.items()}


def _repair_sizes(source: Source, form: Form, audio: Chunk) -> Repair:
    layout, stated = form.layout, audio.size
    empty, unknown = stated <= layout.preamble, stated >= 1 << 62
    if not unknown:
        end = audio.start + max(stated, layout.preamble)
        ends = (end, end + -stated % layout.alignment)  # some writers leave out the padding
        if source.size - end <= (0 if empty else _STRAY_BYTES) or any(
            _chunk_is_at(source, form, offset) for offset in ends
        ):
            return Repair({})
    size = audio_end(source, audio.start) - audio.start
    if not unknown and size - stated <= (0 if empty else _STRAY_BYTES):
        return Repair({})
    patches = _finished_sizes(form, audio._replace(size=size))
    if empty or unknown:
        return Repair(patches)
    return Repair(patches, ("the header states less audio than the file holds; all was read",))
