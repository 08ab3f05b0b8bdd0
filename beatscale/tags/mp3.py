"""An MP3's tags. Ours are frames in the ID3v2 tag that opens it; no other tag is written to."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from ..codecs.audio import find_audio
from ..codecs.mp3.stream import Stream
from ..errors import FormatError
from ..media.containers.tag_spans import TagSkipper, audio_end, declared_size
from ..media.sniff import UNKNOWN
from ..media.source import Source
from . import ape, id3_store
from . import id3_fields as fields
from .container import Changes, Edit, Key, OtherFormat, Piece, TagError, is_bpm
from .id3v2 import HEADER_BYTES, Tag, parse
from .payload import stamp

_CLOSING_BYTES = 1 << 20  # searched for an appended tag's footer, behind any APE or ID3v1 tag


class Mp3Tags:
    """A `container.Tags`."""

    bpm_name, bpm_decimals, holds_grid = "TBPM", 0, True
    repeats_bpm = False

    def __init__(self, source: Source) -> None:
        self._source = source
        stored = id3_store.leading_tags(source)
        self._first_size, self._first = (len(stored[0]), parse(stored[0])) if stored else (0, Tag())
        self._leading = [self._first, *id3_store.parse_sound(stored[1:])]
        self._leading_end = sum(map(len, stored))

    def _appended(self) -> list[Tag]:
        """The ID3v2.4 tag among those that close the file, if there is one."""
        source = self._source
        start = max(audio_end(source, self._leading_end), source.size - _CLOSING_BYTES)
        closing = source.peek(start, _CLOSING_BYTES)
        if (at := closing.rfind(b"3DI\4")) < 0:
            return []
        size = declared_size(b"ID3" + closing[at + 3 : at + HEADER_BYTES])
        return id3_store.parse_sound([id3_store.tag_at(source, start + at + HEADER_BYTES - size)])

    def _id3v1_texts(self) -> dict[fields.Field, str]:
        source = self._source
        start = source.size - fields.ID3V1_BYTES
        data = source.peek(start, fields.ID3V1_BYTES)
        is_id3v1 = data.startswith(b"TAG") and source.peek(start - 3, 8) != b"APETAGEX"
        return fields.id3v1_texts(data) if is_id3v1 else {}

    def _hidden_texts(self) -> dict[fields.Field, str]:
        """The fields of an ID3v1 or APE tag that our frames would hide from players."""
        if any(map(fields.describes_the_song, self._leading)):
            return {}
        texts = self._id3v1_texts() | ape.song_texts(self._source)
        bpm = texts.get(fields.BPM, "").encode()
        if any(id3_store.values(self._leading, Key.BPM)) or not is_bpm(bpm):
            texts.pop(fields.BPM, None)
        return texts

    def values(self, key: Key) -> Iterator[bytes]:
        appended = [] if key is Key.RESULT else self._appended()
        yield from id3_store.values(self._leading + appended, key)
        if key is Key.BPM:
            yield ape.bpm(self._source)

    def audio_stamps(self) -> Iterator[str]:
        audio = find_audio(self._source)
        if audio.format == UNKNOWN:
            raise FormatError(f"{audio.name}: is {UNKNOWN}")
        if not isinstance(audio.stream, Stream):
            raise OtherFormat(audio.format)
        yield stamp(self._source, audio.stream.first, audio.stream.end)

    def edits(self, changes: Changes) -> list[Edit]:
        if self._first_size and TagSkipper(self._source).skip(0) != self._first_size:
            raise TagError("its ID3 tag states a wrong size; repair that first")
        if not (carried := self._hidden_texts()) and not changes:
            return []
        return [Edit(0, self._first_size, id3_store.changed_tag(self._first, changes, carried))]

    def foreign(self, changed: Collection[Key]) -> list[Piece]:
        rest = range(self._first_size, self._source.size)
        return [*id3_store.foreign(self._first, changed), rest]
