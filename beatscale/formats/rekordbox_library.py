"""Merge our tracks into a collection in Rekordbox's XML, which has no locks."""

from __future__ import annotations

import functools
import itertools
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from urllib.parse import unquote
from xml.etree.ElementTree import Element, SubElement

from ..errors import printable
from .library import PLAYLIST, Library, Track
from .locations import absolute, comparable
from .rekordbox import location, track_element
from .xml_document import Node

_SCHEME = re.compile(r"\Afile:(//localhost|//(?=/))?", re.I)
_BY_LOCATION = "1"  # a playlist's KeyType, where its keys are not TrackIDs
_SHAPES = {
    "DJ_PLAYLISTS": ("Version", "PRODUCT COLLECTION PLAYLISTS"),
    "PRODUCT": ("Name Version Company", ""),
    "COLLECTION": ("Entries", "TRACK"),
    "TRACK": ("TrackID Name TotalTime AverageBpm Location", "TEMPO"),
    "TEMPO": ("Inizio Bpm Metro Battito", ""),
    "PLAYLISTS": ("", "NODE"),
    "NODE": ("Type Name Count", "NODE"),
    "NODE/NODE": ("Name Type KeyType Entries", "TRACK"),
    "NODE/TRACK": ("Key", ""),
}


def _path(url: str) -> str:
    return unquote(_SCHEME.sub("", url), errors="surrogateescape")


class RekordboxLibrary(Library):
    PROGRAM, ROOT = "Rekordbox", "DJ_PLAYLISTS"

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(data, name)
        self._tracks = self.collection.all("TRACK")
        self._playlists = self.document.root.first("PLAYLISTS")
        self._folder = self._playlists and self._playlists.first("NODE")
        self._listed: dict[str, str] = {}  # the Location of each TrackID
        self._added = 0

    def _is_as_exported(self) -> bool:
        root = self.document.root
        if not (
            self._folder
            and self._playlists
            and len(root.children) == 3
            and self.get(root.children[0]).get("Name") == "beatscale"
            and len(self._playlists.children) == len(self._folder.children) == 1
            and self._has_shape(root, _SHAPES)
        ):
            return False
        playlist, tracks = self._folder.children[0], [self.get(track) for track in self._tracks]
        return (
            self.get(playlist).get("Name") == PLAYLIST
            and [self.get(entry).get("Key") for entry in playlist.children]
            == [track.get("TrackID") for track in tracks]
            and all(
                track.get("Name") == printable(PurePosixPath(_path(track.get("Location", ""))).stem)
                for track in tracks
            )
        )

    @functools.cached_property
    def _by_location(self) -> dict[str, list[Node]]:
        found: dict[str, list[Node]] = {}
        for node in self._tracks:
            found.setdefault(comparable(_path(self.get(node).get("Location", ""))), []).append(node)
        return found

    @functools.cached_property
    def _free_ids(self) -> Iterator[str]:
        """A playlist may still hold the ID of a deleted track, so that one is not free."""
        taken = {self.get(node).get("TrackID", "") for node in self._tracks}
        waiting = self.document.root.all("PLAYLISTS")
        while waiting:
            node = waiting.pop()
            taken.add(self.get(node).get("Key", ""))
            waiting += node.children
        taken = {text.strip().lstrip("0") for text in taken}
        return (text for text in map(str, itertools.count(1)) if text not in taken)

    def _identity(self, track: Track) -> str:
        return comparable(_path(location(absolute(track.path, "rekordbox"))))

    def _find(self, track: Track) -> list[Node]:
        return self._by_location.get(self._identity(track), [])

    def _element(self, track: Track, number: str = "") -> Element:
        return track_element(number, absolute(track.path, "rekordbox"), track.result)

    def _grids(self, node: Node, track: Track) -> tuple[list[object], list[object]]:
        return [*map(self.get, node.all("TEMPO"))], [mark.attrib for mark in self._element(track)]

    def _set_grid(self, node: Node, track: Track) -> None:
        ours = self._element(track)
        self.document.set(node, "AverageBpm", ours.attrib["AverageBpm"])
        for old in node.all("TEMPO"):
            self.document.remove(old)
        for mark in ours:
            if node.children:  # Rekordbox writes the grid before the cues
                self.document.insert_before(node.children[0], mark)
            else:
                self.document.append(node, mark)

    def _add(self, track: Track) -> Element:
        element = self._element(track, next(self._free_ids))
        self.document.append(self.collection, element)
        self._added += 1
        return element

    def _list(self, entry: Node | Element) -> None:
        attributes = self.get(entry) if isinstance(entry, Node) else entry.attrib
        number = attributes.get("TrackID") or next(self._free_ids)
        if isinstance(entry, Node) and not attributes.get("TrackID"):
            self.document.set(entry, "TrackID", number)
        self._listed[number] = attributes["Location"]

    def _extend(self, playlist: Node) -> None:
        keys = [self.get(entry).get("Key", "") for entry in playlist.all("TRACK")]
        if self.get(playlist).get("KeyType") == _BY_LOCATION:
            paths = {comparable(_path(key)) for key in keys}
            new = [url for url in self._listed.values() if comparable(_path(url)) not in paths]
        else:
            numbers = set(keys)
            new = [number for number in self._listed if number not in numbers]
        for key in new:
            self.document.append(playlist, Element("TRACK", Key=key))
        if new:
            self.document.set(playlist, "Entries", str(len(keys) + len(new)))

    def _finish(self) -> None:
        if self._added:
            self.document.set(self.collection, "Entries", str(len(self._tracks) + self._added))
        nodes = self._folder.all("NODE") if self._folder else []
        for node in nodes:
            if self.get(node).items() >= {("Name", PLAYLIST), ("Type", "1")}:
                return self._extend(node)
        playlists = Element("PLAYLISTS")
        folder = SubElement(playlists, "NODE", Type="0", Name="ROOT", Count="1")
        count = str(len(self._listed))
        playlist = SubElement(folder, "NODE", Name=PLAYLIST, Type="1", KeyType="0", Entries=count)
        playlist.extend([Element("TRACK", Key=number) for number in self._listed])
        if self._folder:
            self.document.set(self._folder, "Count", str(len(nodes) + 1))
            return self.document.append(self._folder, playlist)
        if self._playlists:
            return self.document.append(self._playlists, folder)
        return self.document.append(self.document.root, playlists)
