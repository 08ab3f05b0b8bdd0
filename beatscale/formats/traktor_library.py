"""Merge our tracks into a collection in Traktor's NML."""

from __future__ import annotations

import functools
import uuid
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, SubElement

from ..errors import printable
from .library import PLAYLIST, Library, Track
from .locations import absolute, comparable
from .traktor import GRID_CUE, SEPARATOR, entry_element, is_volume_guessed, location, playlist_id
from .xml_document import Node

_OUR_MARKER = "beatscale"  # the name by which a later merge knows that the lock is ours
_UNNAMED = ("AutoGrid", "Beat Marker", "n.n.", "", _OUR_MARKER)
_PLAIN_CUE, _NO_HOT_CUE = "0", "-1"
_AFTER_TEMPO = ("LOUDNESS", "MUSICAL_KEY", "CUE_V2")  # in the order that Traktor writes
_SHAPES = {
    "NML": ("VERSION", "HEAD COLLECTION SETS PLAYLISTS"),
    "HEAD": ("COMPANY PROGRAM", ""),
    "COLLECTION": ("ENTRIES", "ENTRY"),
    "ENTRY": ("TITLE LOCK", "LOCATION INFO TEMPO CUE_V2"),
    "LOCATION": ("DIR FILE VOLUME VOLUMEID", ""),
    "INFO": ("PLAYTIME PLAYTIME_FLOAT", ""),
    "TEMPO": ("BPM BPM_QUALITY", ""),
    "CUE_V2": ("NAME DISPL_ORDER TYPE START LEN REPEATS HOTCUE", "GRID"),
    "GRID": ("BPM", ""),
    "SETS": ("ENTRIES", ""),
    "PLAYLISTS": ("", "NODE"),
    "NODE": ("TYPE NAME", "SUBNODES"),
    "SUBNODES": ("COUNT", "NODE"),
    "SUBNODES/NODE": ("TYPE NAME", "PLAYLIST"),
    "PLAYLIST": ("ENTRIES TYPE UUID", "ENTRY"),
    "PLAYLIST/ENTRY": ("", "PRIMARYKEY"),
    "PRIMARYKEY": ("TYPE KEY", ""),
}


def _key(attributes: dict[str, str]) -> str:
    """A LOCATION as a playlist names it."""
    return "".join(attributes.get(name, "") for name in ("VOLUME", "DIR", "FILE"))


def _comparable(key: str) -> tuple[str, str]:
    """The volume and the path on it. Only a path from Linux has no volume."""
    volume, _, rest = key.partition(SEPARATOR)
    return comparable(volume, True), comparable("/" + rest.replace(SEPARATOR, "/"), bool(volume))


def _playlist_entry(key: str) -> Element:
    entry = Element("ENTRY")
    SubElement(entry, "PRIMARYKEY", TYPE="TRACK", KEY=key)
    return entry


class TraktorLibrary(Library):
    PROGRAM, ROOT = "Traktor", "NML"

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(data, name)
        self._entries = self.collection.all("ENTRY")
        self._playlists = self.document.root.first("PLAYLISTS")
        self._folder = self._playlists and self._playlists.first("NODE")
        self._subnodes = self._folder and self._folder.first("SUBNODES")
        self._nodes = self._subnodes.all("NODE") if self._subnodes else []
        self._listed: list[str] = []
        self._added = 0

    def _child(self, node: Node, tag: str) -> dict[str, str]:
        """The attributes of the first such child."""
        return self.get(child) if (child := node.first(tag)) else {}

    def _our_playlist(self) -> Node | None:
        ours = (node for node in self._nodes if self.get(node).get("NAME") == PLAYLIST)
        return next(filter(None, (node.first("PLAYLIST") for node in ours)), None)

    def _keys(self, playlist: Node) -> list[str]:
        return [self._child(entry, "PRIMARYKEY").get("KEY", "") for entry in playlist.all("ENTRY")]

    def _is_entry_as_exported(self, entry: Node) -> bool:
        title = printable(PurePosixPath(self._child(entry, "LOCATION").get("FILE", "")).stem)
        plain = {("NAME", "Beat Marker"), ("TYPE", GRID_CUE), ("HOTCUE", _NO_HOT_CUE)}
        return (
            self._has_shape(entry, _SHAPES)
            and self.get(entry).get("TITLE") == title
            and all(self.get(cue).items() >= plain for cue in entry.all("CUE_V2"))
        )

    def _is_as_exported(self) -> bool:
        playlist = self._our_playlist()
        return bool(
            playlist
            and self._playlists
            and len(self._nodes) == len(self._playlists.children) == 1
            and self.get(playlist).get("UUID") == playlist_id(keys := self._keys(playlist))
            and self._has_shape(self.document.root, _SHAPES)
            and keys == [_key(self._child(entry, "LOCATION")) for entry in self._entries]
            and all(map(self._is_entry_as_exported, self._entries))
        )

    @functools.cached_property
    def _by_path(self) -> dict[str, dict[str, list[Node]]]:
        """The entries for each path, by their volumes."""
        found: dict[str, dict[str, list[Node]]] = {}
        for entry in self._entries:
            volume, path = _comparable(_key(self._child(entry, "LOCATION")))
            found.setdefault(path, {}).setdefault(volume, []).append(entry)
        return found

    def _identity(self, track: Track) -> tuple[str, str]:
        return _comparable("".join(location(absolute(track.path, "traktor"))))

    def _find(self, track: Track) -> list[Node]:
        volume, path = self._identity(track)
        volumes = self._by_path.get(path, {})
        if volume not in volumes and is_volume_guessed(absolute(track.path, "traktor")):
            # The user may have renamed the Mac's start disk.
            disks = [name for name in volumes if not name.endswith(":")]
            volume = disks[0] if len(disks) == 1 else volume
        return volumes.get(volume, [])

    def _element(self, track: Track) -> Element:
        entry = entry_element(absolute(track.path, "traktor"), track.result)
        for cue in entry.iter("CUE_V2"):
            cue.set("NAME", _OUR_MARKER)
        return entry

    def _markers(self, entry: Node) -> list[Node]:
        return [cue for cue in entry.all("CUE_V2") if self.get(cue).get("TYPE") == GRID_CUE]

    def _grids(self, node: Node, track: Track) -> tuple[list[object], list[object]]:
        return (
            [(self.get(cue).get("START"), self._child(cue, "GRID")) for cue in self._markers(node)],
            [(cue.get("START"), cue[0].attrib) for cue in self._element(track).iter("CUE_V2")],
        )

    def _is_locked(self, node: Node) -> bool:
        """We lock our grids too, but only Traktor notes the time of a lock."""
        attributes = self.get(node)
        if attributes.get("LOCK", "0") == "0":
            return False
        names = {self.get(cue).get("NAME") for cue in self._markers(node)}
        is_our_grid = names == {_OUR_MARKER} or (bool(names) and self._is_entry_as_exported(node))
        return "LOCK_MODIFICATION_TIME" in attributes or not is_our_grid

    def _drop_marker(self, cue: Node) -> None:
        """A marker that is also a hot cue, or that the user has named, stays as a plain cue."""
        attributes = self.get(cue)
        is_hot = attributes.get("HOTCUE", _NO_HOT_CUE) != _NO_HOT_CUE
        if is_hot or attributes.get("NAME", "") not in _UNNAMED:
            self.document.set(cue, "TYPE", _PLAIN_CUE)
            for grid in cue.all("GRID"):
                self.document.remove(grid)
        else:
            self.document.remove(cue)

    def _insert(self, entry: Node, element: Element, before: tuple[str, ...]) -> None:
        if following := next((child for child in entry.children if child.tag in before), None):
            self.document.insert_before(following, element)
        else:
            self.document.append(entry, element)

    def _set_grid(self, node: Node, track: Track) -> None:
        ours = self._element(track)
        (tempo,) = ours.iter("TEMPO")
        if old := node.first("TEMPO"):
            self.document.set(old, "BPM", tempo.attrib["BPM"])
        else:
            self._insert(node, tempo, _AFTER_TEMPO)
        for cue in self._markers(node):
            self._drop_marker(cue)
        for marker in ours.iter("CUE_V2"):
            self._insert(node, marker, ("CUE_V2",))
        if not self.get(node).keys() & {"LOCK", "LOCK_MODIFICATION_TIME"}:  # the user's choice
            self.document.set(node, "LOCK", "1")

    def _add(self, track: Track) -> Element:
        element = self._element(track)
        self.document.append(self.collection, element)
        self._added += 1
        return element

    def _list(self, entry: Node | Element) -> None:
        self._listed.append(
            _key(self._child(entry, "LOCATION") if isinstance(entry, Node) else entry[0].attrib)
        )

    def _extend(self, playlist: Node) -> None:
        keys = self._keys(playlist)
        known = set(map(_comparable, keys))
        new = [key for key in self._listed if _comparable(key) not in known]
        for key in new:
            self.document.append(playlist, _playlist_entry(key))
        if new:
            self.document.set(playlist, "ENTRIES", str(len(keys) + len(new)))

    def _finish(self) -> None:
        if self._added:
            self.document.set(self.collection, "ENTRIES", str(len(self._entries) + self._added))
        if existing := self._our_playlist():
            return self._extend(existing)
        playlists = Element("PLAYLISTS")
        folder = SubElement(playlists, "NODE", TYPE="FOLDER", NAME="$ROOT")
        subnodes = SubElement(folder, "SUBNODES", COUNT="1")
        node = SubElement(subnodes, "NODE", TYPE="PLAYLIST", NAME=PLAYLIST)
        count, identity = str(len(self._listed)), uuid.uuid4().hex
        playlist = SubElement(node, "PLAYLIST", ENTRIES=count, TYPE="LIST", UUID=identity)
        playlist.extend([_playlist_entry(key) for key in self._listed])
        if self._subnodes:
            self.document.set(self._subnodes, "COUNT", str(len(self._nodes) + 1))
            return self.document.append(self._subnodes, node)
        if self._folder:
            return self.document.append(self._folder, subnodes)
        if self._playlists:
            return self.document.append(self._playlists, folder)
        return self.document.append(self.document.root, playlists)
