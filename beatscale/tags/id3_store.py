"""Our fields in an ID3v2 tag, wherever that lies: before an MP3, or in a chunk of WAV or AIFF."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterable, Iterator, Mapping

from ..media.containers.tag_spans import declared_size
from ..media.source import Source
from . import id3_fields as fields
from . import serato
from .container import UNREADABLE, Changes, Key, TagError
from .id3v2 import HEADER_BYTES, Frame, Tag, parse

_MIME, _DESCRIPTION = "application/json", "beatscale"  # of our object
_MAX_CONTENT_BYTES = 64 << 20  # bounds a compressed frame; a day of beats takes 10 MB
_MAX_TAGS = 16  # in a row that are looked into; real files have up to three


def tag_at(source: Source, offset: int) -> bytes:
    head = source.peek(offset, HEADER_BYTES)
    return source.peek(offset, declared_size(head)) if head.startswith(b"ID3") else b""


def leading_tags(source: Source) -> list[bytes]:
    """The ID3v2 tags that open the file."""
    found, offset = list[bytes](), 0
    while len(found) < _MAX_TAGS and (data := tag_at(source, offset)):
        found.append(data)
        offset += len(data)
    return found


def parse_sound(stored: Iterable[bytes]) -> list[Tag]:
    """For tags that are only copied, and so may be damaged: those that are not."""
    tags = []
    for data in stored:
        with contextlib.suppress(TagError):
            tags.append(parse(data))
    return tags


def _value(tag: Tag, frame: Frame, key: Key) -> bytes | None:
    """None if the frame is not for this key."""
    if key is Key.BPM:
        if frame.name not in fields.BPM:
            return None
        text = fields.text_of(tag, frame)
        return UNREADABLE if text is None else text.encode()
    if key is Key.GRID:
        start = fields.object_start(tag, frame, None, serato.GEOB_DESCRIPTION)
    else:
        start = fields.object_start(tag, frame, _MIME, _DESCRIPTION)
    return None if start is None else (tag.content(frame, _MAX_CONTENT_BYTES) or b"")[start:]


def values(tags: Iterable[Tag], key: Key) -> Iterator[bytes]:
    for tag in tags:
        yield from (found for f in tag.frames if (found := _value(tag, f, key)) is not None)
        # Players stop at padding, but some read on past a damaged frame.
        marks = {
            Key.BPM: fields.BPM.name_in(tag) + b"\0",
            Key.GRID: serato.GEOB_DESCRIPTION.encode(),
        }
        if key in marks and not tag.tail.startswith(b"\0") and marks[key] in tag.tail:
            yield UNREADABLE


def _others(tag: Tag, keys: Collection[Key]) -> list[Frame]:
    return [f for f in tag.frames if all(_value(tag, f, key) is None for key in keys)]


def foreign(tag: Tag, changed: Collection[Key]) -> list[bytes]:
    return [tag.head, *(frame.stored for frame in _others(tag, changed)), tag.tail]


def _objects_last(tag: Tag) -> bool:
    """Long objects are best last, where they cannot keep a player from reaching the other frames.

    But in an untidy tag, the last frame may be longer than it states, and must not be split.
    """
    if not tag.plain_sizes:
        return tag.is_tidy
    # FFmpeg has to guess where such a frame ends, and would lose the frames behind the objects.
    if tag.tail[:HEADER_BYTES].strip(b"\0"):
        raise TagError("a frame in its ID3 tag states a wrong size; repair that first")
    return True


def changed_tag(tag: Tag, changes: Changes, carried: Mapping[fields.Field, str]) -> bytes:
    """`carried` are texts from another kind of tag, which this one would hide from players."""
    texts, objects = dict(carried), []
    if Key.BPM in changes:
        texts[fields.BPM] = (changes[Key.BPM] or b"").decode()
    if grid := changes.get(Key.GRID):
        objects.append(tag.new_frame(fields.OBJECT.name_in(tag), serato.geob_body(grid)))
    if payload := changes.get(Key.RESULT):
        objects.append(fields.object_frame(tag, _MIME, _DESCRIPTION, payload))
    first = [fields.text_frame(tag, field, text) for field, text in texts.items() if text]
    kept = _others(tag, changes)
    rest = kept + objects if _objects_last(tag) else objects + kept
    return tag.with_frames(first + rest).render()
