"""Rekordbox's XML: a collection of tracks with a TEMPO mark for each segment, meter and odd bar."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ..core.version import VERSION
from ..dj.marks import beat_of, grid_marks
from ..errors import printable
from ..result import Result, beat_meters
from .locations import absolute
from .signature import beat_signatures, time_signature

_DRIFT = 0.005  # seconds by which a rounded tempo may move a segment's last beat


def _bpm(bpm: float, seconds: float) -> str:
    """Two decimals, as Rekordbox writes, unless the grid would drift for want of more."""
    return f"{bpm:.2f}" if abs(round(bpm, 2) / bpm - 1) * seconds < _DRIFT else f"{bpm:.4f}"


def location(path: PurePath) -> str:
    """A network share keeps its two slashes, as in file://localhost//server/share/song.mp3."""
    rooted = path.as_posix() if path.as_posix().startswith("/") else f"/{path.as_posix()}"
    return "file://localhost" + quote(os.fsencode(rooted), safe="/:")


def track_element(number: str, path: PurePath, result: Result) -> Element:
    track = Element(
        "TRACK",
        TrackID=number,
        Name=printable(path.stem),
        TotalTime=str(round(result.duration)),
        AverageBpm=f"{result.tempo or 0:.2f}",
        Location=location(path),
    )
    # A short bar needs only a mark after it. A long one needs a signature that holds its beats.
    _, lasting, bars = beat_meters(result)
    meters = bars.clip(lasting)
    marks, signatures = grid_marks(result, meters=meters), beat_signatures(result, meters)
    ends = [*(mark.start for mark in marks[1:]), result.duration]
    for mark, end in zip(marks, ends, strict=False):
        start, bpm, position = mark
        SubElement(
            track,
            "TEMPO",
            Inizio=f"{start:.3f}",
            Bpm=_bpm(bpm, end - start),
            Metro=str(signatures[beat_of(mark, result)] if signatures else time_signature(result)),
            Battito=str(position or 1),
        )
    return track


def write_rekordbox(tracks: Iterable[tuple[str | None, Result]]) -> Iterator[bytes]:
    root = Element("DJ_PLAYLISTS", Version="1.0.0")
    SubElement(root, "PRODUCT", Name="beatscale", Version=VERSION, Company="")
    collection = SubElement(root, "COLLECTION")
    folder = SubElement(SubElement(root, "PLAYLISTS"), "NODE", Type="0", Name="ROOT", Count="1")
    playlist = SubElement(folder, "NODE", Name="beatscale", Type="1", KeyType="0")
    for number, (path, result) in enumerate(tracks, 1):
        collection.append(track_element(str(number), absolute(path, "rekordbox"), result))
        SubElement(playlist, "TRACK", Key=str(number))
    for element in (collection, playlist):
        element.set("Entries", str(len(collection)))
    indent(root)
    yield tostring(root, "UTF-8", xml_declaration=True) + b"\n"
