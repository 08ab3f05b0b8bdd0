"""What the ID3 frames that we use say: text, objects (GEOB), and the fields of an ID3v1 tag."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .id3v2 import Frame, Tag

ID3V1_BYTES = 128
_ID3V1_GENRES = 192  # with Winamp's additions; 255 means none
_LATIN_1, _UTF_16 = b"\0", b"\1"
_ENCODINGS = {_LATIN_1: "latin-1", _UTF_16: "utf-16", b"\2": "utf-16-be", b"\3": "utf-8"}
_HEAD_BYTES = 1024  # of a frame: enough for a BPM, or for the names that open an object
MAX_TEXT_BYTES = 1 << 16  # of a text that is copied from one kind of tag to another


class Field(NamedTuple):
    """A frame's name in each version."""

    v22: bytes
    v23: bytes
    v24: bytes

    def name_in(self, tag: Tag) -> bytes:
        return self[tag.version - 2]


BPM = Field(b"TBP", b"TBPM", b"TBPM")
OBJECT = Field(b"GEO", b"GEOB", b"GEOB")
TITLE = Field(b"TT2", b"TIT2", b"TIT2")
ARTIST = Field(b"TP1", b"TPE1", b"TPE1")
ALBUM = Field(b"TAL", b"TALB", b"TALB")
DATE = Field(b"TYE", b"TYER", b"TDRC")
COMMENT = Field(b"COM", b"COMM", b"COMM")
TRACK = Field(b"TRK", b"TRCK", b"TRCK")
GENRE = Field(b"TCO", b"TCON", b"TCON")
COMPOSER = Field(b"TCM", b"TCOM", b"TCOM")
COPYRIGHT = Field(b"TCR", b"TCOP", b"TCOP")
ENCODER = Field(b"TSS", b"TSSE", b"TSSE")
ALBUM_ARTIST = Field(b"TP2", b"TPE2", b"TPE2")
DISC = Field(b"TPA", b"TPOS", b"TPOS")
_LYRICS = Field(b"ULT", b"USLT", b"USLT")
_USER_TEXT = Field(b"TXX", b"TXXX", b"TXXX")
_ID3V1_TEXTS = {
    TITLE: slice(3, 33),
    ARTIST: slice(33, 63),
    ALBUM: slice(63, 93),
    DATE: slice(93, 97),
    COMMENT: slice(97, 127),
}
# The texts that players show, and their names as Vorbis comments.
COMMENT_NAMES = {
    TITLE: "TITLE",
    ARTIST: "ARTIST",
    ALBUM: "ALBUM",
    DATE: "DATE",
    COMMENT: "COMMENT",
    TRACK: "TRACKNUMBER",
    GENRE: "GENRE",
    BPM: "BPM",
    ALBUM_ARTIST: "ALBUMARTIST",
    COMPOSER: "COMPOSER",
    COPYRIGHT: "COPYRIGHT",
    ENCODER: "ENCODER",
    DISC: "DISCNUMBER",
    Field(b"TT1", b"TIT1", b"TIT1"): "GROUPING",
    Field(b"TKE", b"TKEY", b"TKEY"): "INITIALKEY",
    _LYRICS: "LYRICS",
    Field(b"TXT", b"TEXT", b"TEXT"): "LYRICIST",
    Field(b"TT3", b"TIT3", b"TIT3"): "SUBTITLE",
    Field(b"TP3", b"TPE3", b"TPE3"): "CONDUCTOR",
    Field(b"TP4", b"TPE4", b"TPE4"): "REMIXER",
    Field(b"TPB", b"TPUB", b"TPUB"): "PUBLISHER",
    Field(b"TRC", b"TSRC", b"TSRC"): "ISRC",
    Field(b"TLA", b"TLAN", b"TLAN"): "LANGUAGE",
    Field(b"TEN", b"TENC", b"TENC"): "ENCODED_BY",
    Field(b"TCP", b"TCMP", b"TCMP"): "COMPILATION",
    Field(b"TST", b"TSOT", b"TSOT"): "TITLESORT",
    Field(b"TSP", b"TSOP", b"TSOP"): "ARTISTSORT",
    Field(b"TSA", b"TSOA", b"TSOA"): "ALBUMSORT",
}
_DESCRIBED = COMMENT + _LYRICS  # these frames open with a language and a description
_COMMENT_NAME = re.compile(r"[ -<>-}]+")


def _values(tag: Tag, frame: Frame, limit: int) -> list[str] | None:
    content = tag.content(frame, limit)
    if content is None or (content and content[:1] not in _ENCODINGS):
        return None
    text = content[4:] if frame.name in _DESCRIBED else content[1:]
    decoded = text.decode(_ENCODINGS.get(content[:1], "latin-1"), "ignore")
    return decoded.replace("\ufeff", "").split("\0")


def text_of(tag: Tag, frame: Frame) -> str | None:
    """The start of a text frame, with "/" between its values; None if it cannot be read."""
    values = _values(tag, frame, _HEAD_BYTES)
    return None if values is None else "/".join(filter(None, values))


def _texts(tags: list[Tag], field: Field) -> Iterator[list[str]]:
    frames = ((tag, frame) for tag in tags for frame in tag.frames if frame.name in field)
    return filter(None, (_values(tag, frame, MAX_TEXT_BYTES) for tag, frame in frames))


def song_texts(tags: list[Tag]) -> dict[Field, str]:
    """Those of COMMENT_NAMES. A comment with a description is a program's, and is left out."""
    found = {}
    for field in COMMENT_NAMES:
        shown = (values for values in _texts(tags, field) if field != COMMENT or not values[0])
        if text := "/".join(filter(None, next(shown, [])[field == _LYRICS :])):
            found[field] = text
    return found


def further_texts(tags: list[Tag]) -> list[tuple[str, str]]:
    """The texts that `song_texts` leaves out, with names that suit a Vorbis comment.

    They are the user-defined ones such as ReplayGain's, lyrics in further languages, and the rare
    text frames, which keep the frame's name as they do in FFmpeg.
    """
    rows = list(_texts(tags, _USER_TEXT))
    rows += ([COMMENT_NAMES[_LYRICS], *values[1:]] for values in list(_texts(tags, _LYRICS))[1:])
    known = {name for field in (*COMMENT_NAMES, _USER_TEXT) for name in field}
    rows += (
        [frame.name.decode("latin-1"), *(_values(tag, frame, MAX_TEXT_BYTES) or ())]
        for tag in tags
        for frame in tag.frames
        if frame.name.startswith(b"T") and frame.name not in known
    )
    named = ((name, "/".join(filter(None, rest))) for name, *rest in rows)
    return [(name, text) for name, text in named if text and _COMMENT_NAME.fullmatch(name)]


def text_frame(tag: Tag, field: Field, text: str) -> Frame:
    is_described = field.v23 in _DESCRIBED
    values = ["", text] if is_described else [text]
    narrow = max(map(ord, text)) <= 0xFF
    encoding = _LATIN_1 if narrow else _UTF_16
    language = b"XXX" if is_described else b""  # the standard's word for "unknown"
    data = b"".join(f"{value}\0".encode(_ENCODINGS[encoding]) for value in values)
    return tag.new_frame(field.name_in(tag), encoding + language + data)


def _split_text(data: bytes, encoding: str) -> tuple[str, bytes]:
    """A text up to its terminator, and what follows that."""
    step = 2 if encoding.startswith("utf-16") else 1
    ends = (at for at in range(0, len(data), step) if data.startswith(bytes(step), at))
    end = next(ends, len(data))
    return data[:end].decode(encoding, "replace"), data[end + step :]


def object_start(tag: Tag, frame: Frame, mime: str | None, description: str) -> int | None:
    """If the frame is an object of this description, and any type given: the offset of its data."""
    content = tag.content(frame, _HEAD_BYTES) if frame.name in OBJECT else None
    if not content or not (encoding := _ENCODINGS.get(content[:1])):
        return None
    its_mime, rest = _split_text(content[1:], "latin-1")
    _file_name, rest = _split_text(rest, encoding)
    its_description, rest = _split_text(rest, encoding)
    matches = its_description == description and mime in (None, its_mime)
    return len(content) - len(rest) if matches else None


def object_frame(tag: Tag, mime: str, description: str, data: bytes) -> Frame:
    names = f"{mime}\0\0{description}\0".encode("latin-1")
    return tag.new_frame(OBJECT.name_in(tag), _LATIN_1 + names + data)


def describes_the_song(tag: Tag) -> bool:
    """Whether the tag has any text but a BPM. FFmpeg reads ID3v1 only where it finds no text."""
    return any(
        frame.name in _DESCRIBED
        or (frame.name.startswith(b"T") and frame.name not in BPM and text_of(tag, frame))
        for frame in tag.frames
    )


def plain_text(data: bytes) -> str:
    """The text of ID3v1 or a chunk. It should be Latin-1, but some taggers write UTF-8."""
    data = data.partition(b"\0")[0].rstrip(b" ")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def id3v1_texts(id3v1: bytes) -> dict[Field, str]:
    texts = {field: plain_text(id3v1[place]) for field, place in _ID3V1_TEXTS.items()}
    comment_end, track, genre = id3v1[-3:]
    if track and not comment_end:  # version 1.1
        texts[TRACK] = str(track)
    if genre < _ID3V1_GENRES:
        texts[GENRE] = f"({genre})"
    return {field: text for field, text in texts.items() if text}
