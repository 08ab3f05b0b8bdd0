"""Edit an XML file so that every byte outside the edits stays as it was.

A tree that is parsed and written again would lose prefixes, quotes, line ends and whatever lies
outside the root. Here an element only knows where it stands in the file.
"""

from __future__ import annotations

import codecs
import json
import re
import sys
from collections.abc import Sequence
from xml.etree.ElementTree import Element, tostring
from xml.parsers import expat
from xml.sax.saxutils import quoteattr

from ..core import limits
from ..errors import FormatError, LimitError

_CHUNK_BYTES = 1 << 20
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{1,99}encoding\s*=\s*["']([\w.-]+)""")
_START_TAG = re.compile(rb"""<[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>""")
_ATTRIBUTE = re.compile(rb"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""")
_SPACE = b" \t\r\n"


class Node:
    """An element. Its attributes are read on demand, as a library has millions of them."""

    __slots__ = ("children", "close", "start", "tag")

    def __init__(self, tag: str, start: int) -> None:
        self.tag, self.start = tag, start
        self.close = start  # the offset of its end tag, if it has one
        self.children: Sequence[Node] = ()

    def all(self, tag: str) -> list[Node]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> Node | None:
        return next((child for child in self.children if child.tag == tag), None)


def _encoding(data: bytes) -> str:
    """A codec that reads a byte order mark as a character, so that the mark is written back."""
    found = json.detect_encoding(data[:4])  # XML, like JSON, starts with a character of ASCII
    if found in ("utf-16", "utf-32"):
        return found + ("-le" if data.startswith(codecs.BOM_LE) else "-be")
    declared = _DECLARED_ENCODING.match(data)
    return codecs.lookup(declared[1].decode()).name if declared else found.removesuffix("-sig")


class Document:
    """Reading gives the file as it was, whatever edits are waiting for `to_bytes`."""

    def __init__(self, data: bytes, name: str, root: str) -> None:
        """Raises a FormatError unless `data` is XML with that root."""
        if data.count(b"<") > limits.MAX_COLLECTION_TAGS:
            raise LimitError(f"{name}: more than the limit of {limits.MAX_COLLECTION_TAGS:,} tags")
        self.has_prose = False  # comments or processing instructions
        try:
            self._encoding = _encoding(data)
            self._data = data if self._encoding == "utf-8" else data.decode(self._encoding).encode()
            self.root = self._parse(name, root)
        except (expat.ExpatError, UnicodeError, LookupError) as error:
            raise FormatError(f"{name}: is not well-formed XML ({error})") from None
        self._heads: dict[Node, bytes] = {}
        self._appended: dict[Node, list[bytes]] = {}
        self._splices: list[tuple[int, int, bytes]] = []

    def _parse(self, name: str, root: str) -> Node:
        parser, latest = expat.ParserCreate("utf-8"), 0
        nodes: list[Node] = []  # those that are open
        broods: list[list[Node]] = [[]]  # the children of the document, and of each open node

        def start(tag: str, _: object) -> None:
            nonlocal latest
            if not nodes and tag != root:
                raise FormatError(f"{name}: is XML whose root is not {root}")
            if len(nodes) >= limits.MAX_COLLECTION_DEPTH:
                raise LimitError(f"{name}: nested deeper than the limit of {len(nodes)} elements")
            latest = parser.CurrentByteIndex
            nodes.append(Node(sys.intern(tag), latest))
            broods[-1].append(nodes[-1])
            broods.append([])

        def end(_: str) -> None:
            node = nodes.pop()
            node.close, node.children = parser.CurrentByteIndex, tuple(broods.pop())

        def refuse_doctype(*_: object) -> None:  # only there can entities be declared
            raise FormatError(f"{name}: has a DOCTYPE, which no DJ program's collection has")

        def note_prose(*_: str) -> None:
            self.has_prose = True

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.StartDoctypeDeclHandler = refuse_doctype
        parser.CommentHandler = parser.ProcessingInstructionHandler = note_prose
        for offset in range(0, len(self._data), _CHUNK_BYTES):
            # Expat reads an unfinished tag again with each chunk, which takes quadratic time.
            if offset - latest > limits.MAX_COLLECTION_ELEMENT_BYTES:
                most = limits.MAX_COLLECTION_ELEMENT_BYTES >> 20
                raise LimitError(f"{name}: a tag or a text is longer than the limit of {most} MiB")
            parser.Parse(self._data[offset : offset + _CHUNK_BYTES], False)
        parser.Parse(b"", True)
        return broods[0][0]

    def _head(self, node: Node) -> bytes:
        found = _START_TAG.match(self._data, node.start)
        assert found
        return found[0]

    def _end(self, node: Node) -> int:
        head = self._head(node)
        if head.endswith(b"/>"):
            return node.start + len(head)
        return self._data.index(b">", node.close) + 1

    def _space_before(self, offset: int) -> bytes:
        start = offset
        while start and self._data[start - 1] in _SPACE:
            start -= 1
        return self._data[start:offset]

    def _written(self, element: Element, beside: Node) -> bytes:
        """In the manner of the file: Traktor writes an end tag even for an empty element."""
        short = self.root.tag != "NML"
        space = self._space_before(beside.start)[-200:]
        return space + tostring(element, "unicode", short_empty_elements=short).encode()

    def attributes(self, node: Node) -> dict[str, str]:
        found: dict[str, str] = {}
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = lambda _, attributes: found.update(attributes)
        parser.Parse(self._head(node).removesuffix(b">").removesuffix(b"/") + b"/>", True)
        return found

    def has_text(self) -> bool:
        return bool(re.search(rb">\s*[^<\s]|<!\[CDATA", self._data))

    def set(self, node: Node, name: str, value: str) -> None:
        head, quoted = self._heads.get(node) or self._head(node), quoteattr(value).encode()
        if old := next((a for a in _ATTRIBUTE.finditer(head) if a[1] == name.encode()), None):
            self._heads[node] = head[: old.start(2)] + quoted + head[old.end(2) :]
        else:
            stop = len(head.rstrip(b"/>" + _SPACE))
            self._heads[node] = b"%s %s=%s%s" % (head[:stop], name.encode(), quoted, head[stop:])

    def append(self, parent: Node, element: Element) -> None:
        beside = parent.children[-1] if parent.children else parent
        self._appended.setdefault(parent, []).append(self._written(element, beside))

    def insert_before(self, node: Node, element: Element) -> None:
        offset = node.start - len(self._space_before(node.start))
        self._splices.append((offset, offset, self._written(element, node)))

    def remove(self, node: Node) -> None:
        start = node.start - len(self._space_before(node.start))
        self._splices.append((start, self._end(node), b""))

    def to_bytes(self) -> bytes:
        splices = self._splices.copy()
        for node in dict.fromkeys([*self._heads, *self._appended]):
            old, added = self._head(node), b"".join(self._appended.get(node, ()))
            new = self._heads.get(node, old)
            if added and old.endswith(b"/>"):
                new = b"%s>%s</%s>" % (new[:-2], added, node.tag.encode())
            elif added:
                offset = node.close - len(self._space_before(node.close))
                splices.append((offset, offset, added))
            splices.append((node.start, node.start + len(old), new))
        parts, done, whole = list[bytes | memoryview](), 0, memoryview(self._data)
        for start, stop, text in sorted(splices, key=lambda splice: splice[:2]):
            parts += whole[done:start], text
            done = stop
        data = b"".join([*parts, whole[done:]])
        if self._encoding == "utf-8":
            return data
        return data.decode().encode(self._encoding, "xmlcharrefreplace")
