"""Rekordbox's XML: a collection whose tracks have a TEMPO mark for each segment and odd bar."""

from __future__ import annotations

import ntpath
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath, PurePosixPath, PureWindowsPath
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..core.version import VERSION
from ..errors import printable
from ..result import Result, Segment
from .signature import time_signature

_DRIFT = 0.005  # seconds by which a rounded tempo may move a segment's last beat
_SAME_BEAT = 0.4  # beats from a segment's start within which a beat is its first
_ON_WINDOWS = re.compile(r"[A-Za-z]:[\\/]|\\\\")  # a path from a drive's root, or on a share
_LONG_PATH_PREFIX = re.compile(r"^\\\\[?.]\\(UNC\\)?", re.I)  # as in \\?\C:\ and \\?\UNC\server


def _bpm(bpm: float, seconds: float) -> str:
    """Two decimals, as Rekordbox writes, unless the grid would drift for want of more."""
    return f"{bpm:.2f}" if abs(round(bpm, 2) / bpm - 1) * seconds < _DRIFT else f"{bpm:.4f}"


def _absolute(path: str) -> PurePath:
    """A scan made on Windows keeps its paths wherever it is exported. Links are not resolved."""
    if not _ON_WINDOWS.match(path):
        path = os.path.abspath(path)  # noqa: PTH100
    if _ON_WINDOWS.match(path):
        plain = _LONG_PATH_PREFIX.sub(lambda found: "\\\\" if found[1] else "", path)
        return PureWindowsPath(ntpath.normpath(plain))
    return PurePosixPath("/", path.lstrip("/"))


def _location(path: PurePath) -> str:
    """A network share keeps its two slashes, as in file://localhost//server/share/song.mp3."""
    rooted = path.as_posix() if path.as_posix().startswith("/") else f"/{path.as_posix()}"
    return "file://localhost" + quote(os.fsencode(rooted), safe="/:")


def _marks(result: Result) -> list[Segment]:
    """The segments, and a mark on their grid for each bar that follows an odd one: a mark's
    position is counted on from, so that bar and all after it would be lost."""
    marks = list(result.segments)
    if not marks or not result.meter:
        return marks
    before, after = result.positions[:-1], result.positions[1:]
    restarts = result.beats[1:][(after == 1) & (before > 0) & (before != result.meter)]
    starts = np.array([segment.start for segment in marks])
    for time in restarts.tolist():
        if np.abs(starts - time).min() < _SAME_BEAT * 60 / (result.tempo or marks[0].bpm):
            continue
        start, bpm, _ = result.segments[max(int(starts.searchsorted(time)) - 1, 0)]
        marks.append(Segment(start + round((time - start) * bpm / 60) * 60 / bpm, bpm, 1))
    return sorted(marks)


def _track(number: int, path: str, result: Result) -> Element:
    absolute = _absolute(path)
    track = Element(
        "TRACK",
        TrackID=str(number),
        Name=printable(absolute.stem),
        TotalTime=str(round(result.duration)),
        AverageBpm=f"{result.tempo or 0:.2f}",
        Location=_location(absolute),
    )
    marks = _marks(result)
    ends = [*(mark.start for mark in marks[1:]), result.duration]
    for (start, bpm, position), end in zip(marks, ends, strict=False):
        SubElement(
            track,
            "TEMPO",
            Inizio=f"{start:.3f}",
            Bpm=_bpm(bpm, end - start),
            Metro=str(time_signature(result)),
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
        if path is None:
            raise ValueError(
                "the format rekordbox needs the audio file's path: give {path: result}"
            )
        collection.append(_track(number, path, result))
        SubElement(playlist, "TRACK", Key=str(number))
    for element in (collection, playlist):
        element.set("Entries", str(len(collection)))
    indent(root)
    yield tostring(root, "UTF-8", xml_declaration=True) + b"\n"
