"""The movie box: which tracks a file has, and how each is coded."""

from __future__ import annotations

from typing import NamedTuple

from ....core import limits
from ...source import Source
from .boxes import HEAD_BYTES, MISSING, VERSION_BYTES, Box, Boxes

SOUND, VIDEO = b"soun", b"vide"
_ENCRYPTED = {b"enca", b"drms", b"aavd"}  # Common Encryption, iTunes' FairPlay, and Audible
_ENABLED = 1  # a track's flag, which marks the default among alternatives
_ENTRY_BYTES = 2048  # of a sample entry; its descriptors come before any keys or padding
_STREAM, _DECODER, _DECODER_SPECIFIC = 3, 4, 5  # the descriptors' tags, each inside the one before
_DECODER_FIELD_BYTES = 13


class Track(NamedTuple):
    number: int
    kind: bytes  # such as SOUND
    enabled: bool
    timescale: int  # ticks a second
    ticks: int  # its stated length, without any fragments
    edits: Box
    tables: Box


class Coding(NamedTuple):
    encrypted: bool
    object_type: int  # MPEG-4's objectTypeIndication; 0 for a codec that has none
    config: bytes  # for that codec's decoder


class Movie:
    """`box` is MISSING if the file has no index. The file's first box is at `base`."""

    def __init__(self, source: Source, base: int) -> None:
        self.source, self.base = source, base
        self.boxes = boxes = Boxes(source, limits.MAX_MP4_BOXES)
        self.whole = Box(b"", base, base, source.size)
        self.box = boxes.find(self.whole, b"moov")
        self.parts = list(boxes.children(self.box))
        self.tracks = [self._track(box) for box in self.parts if box.name == b"trak"]

    def part(self, name: bytes) -> Box:
        return next((box for box in self.parts if box.name == name), MISSING)

    @property
    def in_fragments(self) -> bool:
        return self.part(b"mvex") is not MISSING

    @property
    def timescale(self) -> int:
        """Ticks a second, for the lengths of edits."""
        return int(self.boxes.fields(self.part(b"mvhd"), "8xI", "16xI")[0])

    def _track(self, box: Box) -> Track:
        boxes = self.boxes
        parts = boxes.named(box)
        header, media = parts.get(b"tkhd", MISSING), boxes.named(parts.get(b"mdia", MISSING))
        timescale, ticks = boxes.fields(media.get(b"mdhd", MISSING), "8xII", "16xIQ")
        return Track(
            number=boxes.fields(header, "8xI", "16xI")[0],
            kind=boxes.fields(media.get(b"hdlr", MISSING), "4x4s")[0],
            enabled=bool(boxes.flags(header) & _ENABLED),
            timescale=timescale,
            ticks=ticks,
            edits=boxes.find(parts.get(b"edts", MISSING), b"elst"),
            tables=boxes.find(media.get(b"minf", MISSING), b"stbl"),
        )

    def first(self, kind: bytes) -> Track | None:
        return next((track for track in self.tracks if track.kind == kind), None)

    def default_sound(self) -> Track | None:
        """The track that a player would choose."""
        enabled = (track for track in self.tracks if track.kind == SOUND and track.enabled)
        return next(enabled, self.first(SOUND))

    def codings(self, track: Track) -> set[Coding]:
        """One, unless the track was joined from parts that were coded differently."""
        box = self.boxes.find(track.tables, b"stsd")
        entries = self.boxes.children(box._replace(start=box.start + VERSION_BYTES + 4))
        return {
            _coding(entry.name, self.boxes.content(entry, _ENTRY_BYTES))
            for entry in entries
            if entry.name.strip(b"\0")
        }

    def ends_in_its_data(self) -> bool:
        """Whether nothing follows the packets, as when a file is cut before its index."""
        return self.boxes.find(self.whole, b"mdat").end == self.source.size


def _descriptor(data: bytes, tag: int) -> bytes:
    """The content of the descriptor that starts the data; empty if it has another tag."""
    size = 0
    for index, byte in enumerate(data[1:5], 2):
        size = size << 7 | byte & 0x7F
        if byte < 0x80:
            return data[index : index + size] if data[0] == tag else b""
    return b""


def _coding(name: bytes, entry: bytes) -> Coding:
    # QuickTime has three layouts of the fields before this box, and may wrap it in another.
    place = entry.find(b"esds", HEAD_BYTES) if name == b"mp4a" else -1
    stream = _descriptor(entry[place + 4 + VERSION_BYTES :], _STREAM) if place > 0 else b""
    if len(stream) < 3:
        return Coding(name in _ENCRYPTED, 0, b"")
    depends, has_url, has_clock = (bool(stream[2] & bit) for bit in (0x80, 0x40, 0x20))
    rest = stream[3 + 2 * depends :]
    rest = rest[1 + rest[0] :] if has_url and rest else rest
    decoder = _descriptor(rest[2 * has_clock :], _DECODER)
    config = _descriptor(decoder[_DECODER_FIELD_BYTES:], _DECODER_SPECIFIC)
    return Coding(False, decoder[0] if decoder else 0, config)
