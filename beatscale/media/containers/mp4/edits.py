"""What of a track is played: its edit list, and the priming that iTunes notes in a tag."""

from __future__ import annotations

import re
import struct
from typing import NamedTuple

from ....core import limits
from ...checks import check_breaks
from .boxes import VERSION_BYTES
from .movie import Movie, Track

PAUSE = -1  # the start of an edit that plays nothing
_PRIMING_TAG_BYTES = 256
_PRIMING_TAG = re.compile(rb"iTunSMPB.{4}data.{8} *[0-9A-F]+ ([0-9A-F]{1,8}) ", re.DOTALL | re.I)
_LONGEST_PRIMING = 16383  # samples; FFmpeg believes no more


class Edit(NamedTuple):
    """In the track's ticks."""

    start: int  # or PAUSE
    length: int  # 0 for all the rest


class Edits(NamedTuple):
    delay: float  # seconds of the movie before the track starts
    played: list[Edit]


class Pause(NamedTuple):
    time: float  # seconds of the movie
    seconds: float


def read_edits(movie: Movie, track: Track) -> Edits:
    boxes, timescale = movie.boxes, movie.timescale
    entry = struct.Struct(">Qq4x" if boxes.content(track.edits, 1) == b"\1" else ">Ii4x")
    count = min(boxes.fields(track.edits, "I")[0], limits.MAX_BREAKS + 1)
    data = boxes.content(track.edits, VERSION_BYTES + 4 + count * entry.size)[VERSION_BYTES + 4 :]
    check_breaks(movie.source.name, count := len(data) // entry.size)
    delay = 0.0
    played: list[Edit] = []
    for length, start in entry.iter_unpack(data[: count * entry.size] if timescale else b""):
        if start >= 0 or played:
            ticks = (length * track.timescale + timescale // 2) // timescale
            played.append(Edit(max(start, PAUSE), ticks))
        else:
            delay += length / timescale
    while played and played[-1].start == PAUSE:
        played.pop()
    return Edits(delay, played)


def first_edit_seconds(movie: Movie, track: Track) -> float:
    """How far into the track its edit list starts to play."""
    played = read_edits(movie, track).played
    return played[0].start / track.timescale if played and track.timescale else 0.0


def find_pauses(movie: Movie) -> list[Pause]:
    """Those between the edits of the default audio track, in order."""
    track = movie.default_sound()
    if track is None or not track.timescale or movie.in_fragments:
        return []
    (time, played), pauses = read_edits(movie, track), []
    for start, ticks in played:
        if start == PAUSE:
            pauses.append(Pause(time, min(ticks, track.ticks) / track.timescale))
        time += ticks / track.timescale
    return pauses


def itunes_priming(movie: Movie, track: Track) -> int:
    """The priming that the tag iTunSMPB states, where FFmpeg would heed it.

    FFmpeg gives the tag to the last stream that it has met, and counts cover art as one.
    """
    boxes = movie.boxes
    meta = boxes.find(movie.part(b"udta"), b"meta")
    if track is not movie.tracks[-1] or meta.start < track.tables.start:
        return 0
    if boxes.content(meta, VERSION_BYTES) == bytes(VERSION_BYTES):  # QuickTime's has no version
        meta = meta._replace(start=meta.start + VERSION_BYTES)
    for tag in boxes.children(boxes.find(meta, b"ilst")):
        if tag.name == b"covr":
            break
        text = boxes.content(tag, _PRIMING_TAG_BYTES) if tag.name == b"----" else b""
        if b"iTunSMPB" in text and (found := _PRIMING_TAG.search(text)):
            samples = int(found[1], 16)
            return samples if samples <= _LONGEST_PRIMING else 0
    return 0
