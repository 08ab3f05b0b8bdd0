"""What the ID3 frames that we use say: text, objects (GEOB), and the fields of an ID3v1 tag."""

from __future__ import annotations

from typing import NamedTuple

from .id3v2 import Frame, Tag

ID3V1_BYTES = 128
_ID3V1_GENRES = 192  # with Winamp's additions; 255 means none
_LATIN_1, _UTF_16 = b"\0", b"\1"
_ENCODINGS = {_LATIN_1: "latin-1", _UTF_16: "utf-16", b"\2": "utf-16-be", b"\3": "utf-8"}
_HEAD_BYTES = 1024  # of a frame: enough for a BPM, or for the names that open an object


class Field(NamedTuple):
    """A frame's name in each version."""

    v22: bytes
    v23: bytes
    v24: bytes

    def name_in(self, tag: Tag) -> bytes:
        return self[tag.version - 2]


BPM = Field(b"TBP", b"TBPM", b"TBPM")
OBJECT = Field(b"GEO", b"GEOB", b"GEOB")
_COMMENT = Field(b"COM", b"COMM", b"COMM")
_LYRICS = Field(b"ULT", b"USLT", b"USLT")
_TRACK = Field(b"TRK", b"TRCK", b"TRCK")
_GENRE = Field(b"TCO", b"TCON", b"TCON")
_ID3V1_TEXTS = {
    Field(b"TT2", b"TIT2", b"TIT2"): slice(3, 33),
    Field(b"TP1", b"TPE1", b"TPE1"): slice(33, 63),
    Field(b"TAL", b"TALB", b"TALB"): slice(63, 93),
    Field(b"TYE", b"TYER", b"TDRC"): slice(93, 97),
    _COMMENT: slice(97, 127),
}


def text_of(tag: Tag, frame: Frame) -> str | None:
    """The start of a text frame, with "/" between its values; None if it cannot be read."""
    content = tag.content(frame, _HEAD_BYTES)
    if content is None or (content and content[:1] not in _ENCODINGS):
        return None
    text = content[1:].decode(_ENCODINGS.get(content[:1], "latin-1"), "ignore")
    return "/".join(filter(None, text.replace("\ufeff", "").split("\0")))


def text_frame(tag: Tag, field: Field, text: str) -> Frame:
    values = ["", text] if field == _COMMENT else [text]  # a comment opens with a description
    narrow = max(map(ord, text)) <= 0xFF
    encoding = _LATIN_1 if narrow else _UTF_16
    language = b"XXX" if field == _COMMENT else b""  # the standard's word for "unknown"
    data = b"".join(f"{value}\0".encode(_ENCODINGS[encoding]) for value in values)
    return tag.new_frame(field.name_in(tag), encoding + language + data)


def _split_text(data: bytes, encoding: str) -> tuple[str, bytes]:
    """A text up to its terminator, and what follows that."""
    step = 2 if encoding.startswith("utf-16") else 1
    ends = (at for at in range(0, len(data), step) if data.startswith(bytes(step), at))
    end = next(ends, len(data))
    return data[:end].decode(encoding, "replace"), data[end + step :]


def object_start(tag: Tag, frame: Frame, mime: str, description: str) -> int | None:
    """If the frame is an object of this type and description: the offset of its data."""
    content = tag.content(frame, _HEAD_BYTES) if frame.name in OBJECT else None
    if not content or not (encoding := _ENCODINGS.get(content[:1])):
        return None
    its_mime, rest = _split_text(content[1:], "latin-1")
    _file_name, rest = _split_text(rest, encoding)
    its_description, rest = _split_text(rest, encoding)
    return len(content) - len(rest) if (its_mime, its_description) == (mime, description) else None


def object_frame(tag: Tag, mime: str, description: str, data: bytes) -> Frame:
    names = f"{mime}\0\0{description}\0".encode("latin-1")
    return tag.new_frame(OBJECT.name_in(tag), _LATIN_1 + names + data)


def describes_the_song(tag: Tag) -> bool:
    """Whether the tag has any text but a BPM. FFmpeg reads ID3v1 only where it finds no text."""
    return any(
        frame.name in _COMMENT + _LYRICS
        or (frame.name.startswith(b"T") and frame.name not in BPM and text_of(tag, frame))
        for frame in tag.frames
    )


def _id3v1_text(data: bytes) -> str:
    """Latin-1 by the standard, but some taggers write UTF-8, which FFmpeg shows as such."""
    data = data.partition(b"\0")[0].rstrip(b" ")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def frames_from_id3v1(tag: Tag, id3v1: bytes) -> list[Frame]:
    texts = {field: _id3v1_text(id3v1[place]) for field, place in _ID3V1_TEXTS.items()}
    comment_end, track, genre = id3v1[-3:]
    if track and not comment_end:  # version 1.1
        texts[_TRACK] = str(track)
    if genre < _ID3V1_GENRES:
        texts[_GENRE] = f"({genre})"
    return [text_frame(tag, field, text) for field, text in texts.items() if text]
