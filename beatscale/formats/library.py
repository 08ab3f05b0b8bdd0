"""A DJ's own collection, and the rules by which our tracks are merged into it."""

from __future__ import annotations

import abc
import enum
from collections.abc import Iterable, Mapping
from typing import ClassVar, NamedTuple
from xml.etree.ElementTree import Element

from ..errors import FormatError
from ..result import Result
from .xml_document import Document, Node

PLAYLIST = "beatscale"  # lists our tracks, at the top level
# For each element that we write: the attributes that it may have, and its children's tags.
Shapes = Mapping[str, tuple[str, str]]


class Track(NamedTuple):
    path: str | None
    result: Result
    corrected: bool = False  # by the user, which outranks a grid that the library has


class Outcome(enum.Enum):
    ADDED = "added"
    UPDATED = "updated"
    SAME = "up to date"
    KEPT = "kept"
    LOCKED = "locked"


class Library(abc.ABC):
    """A subclass knows one program's format. An object serves for one merge."""

    PROGRAM: ClassVar[str]
    ROOT: ClassVar[str]

    def __init__(self, data: bytes, name: str) -> None:
        try:
            self.document = Document(data, name, self.ROOT)
            if len(found := self.document.root.all("COLLECTION")) != 1:
                raise FormatError(f"{name}: has {len(found)} COLLECTION elements")
        except FormatError as error:
            raise FormatError(
                f"{error}; it is no {self.PROGRAM} collection, and is left as it is"
            ) from None
        self.collection = found[0]
        self.get = self.document.attributes

    def _has_shape(self, node: Node, shapes: Shapes, parent: str = "") -> bool:
        attributes, children = shapes.get(f"{parent}/{node.tag}") or shapes[node.tag]
        return self.get(node).keys() <= {*attributes.split()} and all(
            child.tag in children.split() and self._has_shape(child, shapes, node.tag)
            for child in node.children
        )

    def is_our_export(self) -> bool:
        """Whether we wrote the whole file, and nobody has added to it since."""
        return (
            not self.document.has_prose and self._is_as_exported() and not self.document.has_text()
        )

    def merge(self, tracks: Iterable[Track], force: bool) -> list[tuple[Track, Outcome]]:
        """Edit the document. Of several tracks with one location, the last one counts."""
        outcomes = []
        for track in {self._identity(track): track for track in tracks}.values():
            nodes = self._find(track)
            found = [self._update(node, track, force) for node in nodes] or [Outcome.ADDED]
            self._list(nodes[0] if nodes else self._add(track))
            outcomes.append((track, max(found, key=list(Outcome).index)))
        self._finish()
        return outcomes

    def _update(self, node: Node, track: Track, force: bool) -> Outcome:
        old, new = self._grids(node, track)
        if old == new:
            return Outcome.SAME
        if self._is_locked(node):
            return Outcome.LOCKED
        if not new or (old and not force and not track.corrected):
            return Outcome.KEPT
        self._set_grid(node, track)
        return Outcome.UPDATED

    def _is_locked(self, node: Node) -> bool:
        """By the user."""
        return False

    @abc.abstractmethod
    def _is_as_exported(self) -> bool: ...

    @abc.abstractmethod
    def _identity(self, track: Track) -> object:
        """Equal for all spellings of a location."""

    @abc.abstractmethod
    def _find(self, track: Track) -> list[Node]:
        """The library's entries for the track."""

    @abc.abstractmethod
    def _grids(self, node: Node, track: Track) -> tuple[list[object], list[object]]:
        """The marks of the entry's grid and of ours, in a form that can be compared."""

    @abc.abstractmethod
    def _set_grid(self, node: Node, track: Track) -> None: ...

    @abc.abstractmethod
    def _add(self, track: Track) -> Element:
        """Append a new entry to the collection, and return it."""

    @abc.abstractmethod
    def _list(self, entry: Node | Element) -> None:
        """Note an entry, old or new, for our playlist."""

    @abc.abstractmethod
    def _finish(self) -> None:
        """Write our playlist and the counts."""
