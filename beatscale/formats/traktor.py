"""Traktor's NML: a collection whose entries have grid markers, and a playlist of them."""

from __future__ import annotations

import functools
import hashlib
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath, PureWindowsPath
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..dj.marks import grid_marks, meter_of, next_downbeat
from ..errors import printable
from ..result import Result, Segment, beat_meters
from .locations import absolute

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="no" ?>\n'
_VERSION = "20"  # the first in which each marker has a tempo of its own
GRID_CUE = "4"
SEPARATOR = "/:"
_VOLUMES = Path("/Volumes")  # where macOS mounts disks, and links the one that it started from
_USUAL_START_DISK = "Macintosh HD"
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class _Location(NamedTuple):
    """Together, they are the track's key in a playlist."""

    volume: str
    folder: str
    file: str


@functools.cache
def _start_disk(volumes: Path) -> str | None:
    """Its name, on macOS."""
    links = (link for link in sorted(volumes.glob("*")) if link.is_symlink())
    return next((link.name for link in links if link.readlink() == Path("/")), None)


def location(path: PurePath) -> _Location:
    folders = path.parts[1:-1]
    if isinstance(path, PureWindowsPath):
        volume = path.drive
    elif len(folders) > 1 and folders[0] == "Volumes":
        volume, folders = folders[1], folders[2:]
    else:  # Linux has no volumes, and neither has it a folder /Users
        volume = _start_disk(_VOLUMES) or (_USUAL_START_DISK if folders[:1] == ("Users",) else "")
    parts = volume, SEPARATOR.join(["", *folders, ""]), path.name
    return _Location(*(_NOT_IN_XML.sub(lambda found: printable(found[0]), part) for part in parts))


def is_volume_guessed(path: PurePath) -> bool:
    """Whether the path lies on a Mac's start disk, whose name this system cannot know."""
    return path.parts[:2] == ("/", "Users") and _start_disk(_VOLUMES) is None


def playlist_id(keys: Iterable[str]) -> str:
    """The same tracks make the same playlist."""
    return hashlib.blake2b("".join(keys).encode(), digest_size=16).hexdigest()


def _markers(result: Result) -> list[Segment]:
    """Traktor starts a bar at each marker, so one that is off the bar line gets another on it.

    The grid also runs back from the first marker, which therefore need not be on the first beat.
    """
    marks, meters, markers = grid_marks(result), beat_meters(result).usual, list[Segment]()
    ends = [*(mark.start for mark in marks[1:]), result.duration]
    for mark, end in zip(marks, ends, strict=False):
        downbeat = next_downbeat(mark, end, meter_of(mark, result, meters))
        if downbeat is None or (markers and downbeat != mark):
            markers.append(mark)
        if downbeat is not None:
            markers.append(downbeat)
    return markers


def entry_element(path: PurePath, result: Result) -> Element:
    entry, markers = Element("ENTRY", TITLE=printable(path.stem)), _markers(result)
    volume, folder, file = location(path)
    SubElement(entry, "LOCATION", DIR=folder, FILE=file, VOLUME=volume, VOLUMEID=volume)
    seconds = result.duration
    SubElement(entry, "INFO", PLAYTIME=str(math.ceil(seconds)), PLAYTIME_FLOAT=f"{seconds:.6f}")
    if markers:
        entry.set("LOCK", "1")  # or Traktor's own analysis would replace the grid
        tempo = result.tempo or markers[0].bpm
        SubElement(entry, "TEMPO", BPM=f"{tempo:.6f}", BPM_QUALITY="100.000000")
    for start, bpm, _ in markers:
        cue = SubElement(
            entry,
            "CUE_V2",
            NAME="Beat Marker",
            DISPL_ORDER="0",
            TYPE=GRID_CUE,
            START=f"{1000 * start:.6f}",
            LEN="0.000000",
            REPEATS="-1",
            HOTCUE="-1",
        )
        SubElement(cue, "GRID", BPM=f"{bpm:.6f}")
    return entry


def write_traktor(tracks: Iterable[tuple[str | None, Result]]) -> Iterator[bytes]:
    root = Element("NML", VERSION=_VERSION)
    SubElement(root, "HEAD", COMPANY="www.native-instruments.com", PROGRAM="Traktor")
    collection = SubElement(root, "COLLECTION")
    SubElement(root, "SETS", ENTRIES="0")
    folder = SubElement(SubElement(root, "PLAYLISTS"), "NODE", TYPE="FOLDER", NAME="$ROOT")
    nodes = SubElement(folder, "SUBNODES", COUNT="1")
    playlist = SubElement(SubElement(nodes, "NODE", TYPE="PLAYLIST", NAME="beatscale"), "PLAYLIST")
    keys = []
    for path, result in tracks:
        whole = absolute(path, "traktor")
        collection.append(entry_element(whole, result))
        keys.append("".join(location(whole)))
        SubElement(SubElement(playlist, "ENTRY"), "PRIMARYKEY", TYPE="TRACK", KEY=keys[-1])
    collection.set("ENTRIES", str(len(collection)))
    playlist.attrib.update(ENTRIES=str(len(collection)), TYPE="LIST", UUID=playlist_id(keys))
    indent(root)
    yield _DECLARATION + tostring(root, "unicode", short_empty_elements=False).encode() + b"\n"
