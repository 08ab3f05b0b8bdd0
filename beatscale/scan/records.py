"""The JSON values in a file, however an editor, a shell or `jq` has saved them."""

from __future__ import annotations

import io
import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ..errors import FormatError, LimitError

_OPENING = '{"path": "'  # of every line that we write, so a cut one is known by it
_LONGEST_LINE = 64 << 20  # a day of beats takes 10 MB
_LONGEST_DOCUMENT = 256 << 20  # JSON that is not in lines is held whole
_PADDING = "\0\x1a\ufeff \t\r\n"  # a power cut can leave zeros, and joined files their marks
_GAP = re.compile(f"[{_PADDING}]*")
_WIDE = re.compile(rb'\xff\xfe|(\0\0)?\xfe\xff|\0{0,3}[{\[]\0{1,3}["{\s]')  # UTF-16 or UTF-32
_PART_OF_A_TOKEN = re.compile(r"[\w.+\\-]*")


class Record(NamedTuple):
    number: int  # of the line where it starts
    value: Any  # None for a blank line, or one whose writer was cut off
    text: str  # the value on one line, with no line end; empty for a blank line
    tidy: bool = False  # whether it stands on a whole line of its own, in UTF-8


def _is_cut(text: str, error: Exception) -> bool:
    """Whether it is the start of a line of ours, with no fault but that the rest is missing."""
    if not isinstance(error, json.JSONDecodeError) or not _OPENING.startswith(
        text[: len(_OPENING)]
    ):
        return False
    at_the_end = _PART_OF_A_TOKEN.fullmatch(text, error.pos) is not None
    return error.msg.startswith("Unterminated string") or (at_the_end and error.msg != "Extra data")


def _in_line(number: int, line: str, name: str, is_utf8: bool) -> Iterator[Record]:
    """A line holds several records where a run has appended to one that lacked its end."""
    text = line.strip(_PADDING)
    try:
        whole = Record(number, json.loads(text), text, is_utf8 and line.endswith("\n"))
    except (ValueError, RecursionError):
        pass
    else:
        if whole.value is not None:
            yield whole
            return
    first, *others = text.split(_OPENING)
    for part in ([first] if first or not others else []) + [_OPENING + rest for rest in others]:
        piece, value = part.strip(_PADDING), None
        try:
            sound = (value := json.loads(piece)) is not None
        except (ValueError, RecursionError) as error:
            sound = _is_cut(piece, error)
        if not sound:
            raise FormatError(f"{name}: line {number} is not a line of a beatscale scan")
        yield Record(number, value, piece)


def _in_document(text: str, name: str) -> Iterator[Record]:
    """Indented values, one after another or in a list."""
    decoder, number, counted, end = json.JSONDecoder(), 1, 0, 0
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    while (gap := _GAP.match(text, end)) and (start := gap.end()) < len(text):
        number, counted = number + text.count("\n", counted, start), start
        try:
            value, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            number = getattr(error, "lineno", number)
            raise FormatError(f"{name}: line {number} is not a line of a beatscale scan") from None
        for item in value if isinstance(value, list) and value else [value]:
            yield Record(number, item or {}, json.dumps(item))


def _is_document(lines: Iterable[str]) -> bool:
    """By its first two lines that are not blank."""
    first, second, *_ = [*filter(None, (line.strip(_PADDING) for line in lines)), "", ""]
    return first.startswith("[") or (first.startswith("{") and second[:1] not in ("", "{"))


def _records(text: io.TextIOWrapper, name: str) -> Iterator[Record]:
    lines = iter(lambda: text.readline(_LONGEST_LINE), "")
    head, filled = list[str](), 0
    while filled < 2 and sum(map(len, head)) < _LONGEST_LINE and len(head) < 1000:
        head.append(next(lines, ""))
        filled += bool(head[-1].strip(_PADDING)) or not head[-1]
    if _is_document(head):
        document = "".join(head) + text.read(_LONGEST_DOCUMENT)
        if len(document) > _LONGEST_DOCUMENT:
            limit = f"{_LONGEST_DOCUMENT >> 20} MiB"
            raise LimitError(f"{name}: larger than the limit of {limit} for JSON not in lines")
        yield from _in_document(document, name)
        return
    for number, line in enumerate(itertools.chain(filter(None, head), lines), 1):
        if len(line) >= _LONGEST_LINE:
            raise FormatError(f"{name}: line {number} is not a line of a beatscale scan")
        yield from _in_line(number, line, name, text.encoding == "utf-8")


def read_records(file: io.BufferedReader, name: str) -> Iterator[Record]:
    """Read `file` to its end, and close it. Lines may end in LF, CRLF or CR."""
    start = file.peek(16)[:16]
    encoding = json.detect_encoding(start) if _WIDE.match(start) else "utf-8"
    with io.TextIOWrapper(file, encoding, "surrogateescape", newline="") as text:
        try:
            yield from _records(text, name)
        except UnicodeError:
            raise FormatError(f"{name}: is not the text of a beatscale scan") from None
