"""An MP3's tags. Ours are two frames in the ID3v2 tag that opens it; no other tag is written to."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from ..codecs.audio import find_audio
from ..codecs.mp3.stream import Stream
from ..errors import FormatError
from ..media.source import Source
from ..media.tag_spans import TagSkipper, audio_end, declared_size
from . import id3_fields as fields
from .container import UNREADABLE, Piece, TagError
from .id3v2 import HEADER_BYTES, Frame, Tag, parse
from .payload import stamp

_MIME, _DESCRIPTION = "application/json", "beatscale"  # of our object
_MAX_PAYLOAD_BYTES = 64 << 20  # bounds a compressed frame; a day of beats takes 10 MB
_MAX_TAGS = 16  # in a row that are looked into; real files have up to three
_CLOSING_BYTES = 1 << 20  # searched for an appended tag's footer, behind any APE or ID3v1 tag
_NO_BPM = re.compile(r"[0.,/\s]*")


def _is_ours(tag: Tag, frame: Frame) -> bool:
    return fields.object_start(tag, frame, _MIME, _DESCRIPTION) is not None


def _bpm_texts(tag: Tag) -> Iterator[str]:
    for frame in tag.frames:
        if frame.name in fields.BPM:
            text = fields.text_of(tag, frame)
            yield UNREADABLE if text is None else text
    # Players stop at padding, but some read on past a damaged frame.
    if not tag.tail.startswith(b"\0") and fields.BPM.name_in(tag) + b"\0" in tag.tail:
        yield UNREADABLE


def _grid_last(tag: Tag) -> bool:
    """The long grid is best last, where it cannot keep a player from reaching the other frames.

    But in an untidy tag, the last frame may be longer than it states, and must not be split.
    """
    if not tag.plain_sizes:
        return tag.is_tidy
    # FFmpeg has to guess where such a frame ends, and would lose the frames behind the grid.
    if tag.tail[:HEADER_BYTES].strip(b"\0"):
        raise TagError("a frame in its ID3 tag states a wrong size; repair that first")
    return True


class Mp3Tags:
    """A `container.Tags`."""

    def __init__(self, source: Source) -> None:
        self._source = source
        first = self._tag_at(0)
        self._first_size, self._first = len(first), parse(first) if first else Tag()
        self._leading, self._leading_end = [self._first], len(first)
        for _ in range(_MAX_TAGS - 1):
            if not (data := self._tag_at(self._leading_end)):
                break
            self._leading_end += len(data)
            with contextlib.suppress(TagError):  # it is only copied, so it may be damaged
                self._leading.append(parse(data))

    def _tag_at(self, offset: int) -> bytes:
        head = self._source.peek(offset, HEADER_BYTES)
        return self._source.peek(offset, declared_size(head)) if head.startswith(b"ID3") else b""

    def _appended(self) -> list[Tag]:
        """The ID3v2.4 tag among those that close the file, if there is one."""
        source = self._source
        start = max(audio_end(source, self._leading_end), source.size - _CLOSING_BYTES)
        closing = source.peek(start, _CLOSING_BYTES)
        if (at := closing.rfind(b"3DI\4")) >= 0:
            size = declared_size(b"ID3" + closing[at + 3 : at + HEADER_BYTES])
            with contextlib.suppress(TagError):
                return [parse(self._tag_at(start + at + HEADER_BYTES - size))]
        return []

    def _hidden_id3v1(self) -> list[Frame]:
        """The fields of an ID3v1 tag that our frames would hide from players."""
        source = self._source
        start = source.size - fields.ID3V1_BYTES
        data = source.peek(start, fields.ID3V1_BYTES)
        is_id3v1 = data.startswith(b"TAG") and source.peek(start - 3, 8) != b"APETAGEX"
        if not is_id3v1 or any(map(fields.describes_the_song, self._leading)):
            return []
        return fields.frames_from_id3v1(self._first, data)

    def payload(self) -> bytes | None:
        for tag in self._leading:
            for frame in tag.frames:
                if (start := fields.object_start(tag, frame, _MIME, _DESCRIPTION)) is not None:
                    return (tag.content(frame, _MAX_PAYLOAD_BYTES) or b"")[start:]
        return None

    def bpm(self) -> str | None:
        texts = (text for tag in self._leading + self._appended() for text in _bpm_texts(tag))
        return next((text for text in texts if not _NO_BPM.fullmatch(text)), None)

    def audio_stamp(self) -> str:
        source = self._source
        audio = find_audio(source)
        stream = audio.stream
        if not isinstance(stream, Stream) or source.peek(self._leading_end, 4) == b"RIFF":
            what = "WAV" if isinstance(stream, Stream) else audio.format
            raise FormatError(f"{source.name}: is {what}, and only MP3 files get an ID3 tag")
        return stamp(source, stream.first, stream.end)

    def edited(self, payload: bytes, bpm: str | None) -> list[Piece]:
        tag, carried = self._first, self._hidden_id3v1()
        if self._first_size and TagSkipper(self._source).skip(0) != self._first_size:
            raise TagError("its ID3 tag states a wrong size; repair that first")
        new_bpm = bpm != self.bpm()
        if payload == self.payload() and not new_bpm and not carried:
            return []
        texts = [fields.text_frame(tag, fields.BPM, bpm)] if bpm and new_bpm else []
        kept = self._foreign_frames(with_bpm=not new_bpm)
        grid = [fields.object_frame(tag, _MIME, _DESCRIPTION, payload)]
        new = tag.with_frames(carried + texts + (kept + grid if _grid_last(tag) else grid + kept))
        return [new.render(), range(self._first_size, self._source.size)]

    def _foreign_frames(self, with_bpm: bool) -> list[Frame]:
        return [
            frame
            for frame in self._first.frames
            if not _is_ours(self._first, frame) and (with_bpm or frame.name not in fields.BPM)
        ]

    def foreign(self, with_bpm: bool) -> list[bytes]:
        frames = (frame.stored for frame in self._foreign_frames(with_bpm))
        return [self._first.head, *frames, self._first.tail]
