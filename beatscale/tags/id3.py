"""The tempo and the whole result in a file's ID3v2 tag: a TBPM frame, and JSON in a GEOB frame."""

from __future__ import annotations

import io
import json
import os
import re
import shutil
from pathlib import Path
from typing import Any

from mutagen import MutagenError, id3

from ..codecs.audio import find_audio
from ..errors import FormatError
from ..media.atomic import replacing
from ..media.source import Source, SourceLike, open_source
from ..media.tag_spans import TagSkipper, declared_size
from ..result import Result

_NAME, _MIME = "beatscale", "application/json"
_GRID = f"GEOB:{_NAME}"
# mutagen passes on the frames that it does not know byte for byte.
_OURS = {"TBPM": id3.TBPM, "GEOB": id3.GEOB, "TBP": id3.TBP, "GEO": id3.GEO}
_NEW_VERSION = 3  # the one that most players read


def _leading_tag(source: Source) -> bytes:
    head = source.peek(0, 10)
    return source.peek(0, declared_size(head)) if head.startswith(b"ID3") else b""


def _parse(name: str, tag: bytes, known: Any = None) -> Any:
    try:
        if not tag:
            return id3.ID3()
        return id3.ID3(io.BytesIO(tag), known_frames=known, translate=False, load_v1=False)
    except MutagenError as error:
        raise FormatError(f"{name}: its ID3 tag cannot be read: {error}") from None


def _has_bpm(frames: Any) -> bool:
    return bool(re.search("[1-9]", str(frames.get("TBPM", ""))))


def _render_v22(frames: Any) -> bytes:
    """mutagen reads version 2.2, which old iTunes wrote, but cannot save it."""
    body = b"".join(frames.unknown_frames)
    for frame in frames.values():
        if frame.FrameID == "TBPM":
            name, texts, data = b"TBP", [], str(frame).encode("latin-1", "replace")
        else:
            name, texts, data = b"GEO", [frame.mime, frame.filename, frame.desc], frame.data
        content = b"\0" + b"".join(t.encode("latin-1", "replace") + b"\0" for t in texts) + data
        body += name + len(content).to_bytes(3, "big") + content
    return b"ID3\2\0\0" + bytes(id3.BitPaddedInt.to_str(len(body), width=4)) + body


def _render(frames: Any, version: int) -> bytes:
    if version == 2:
        return _render_v22(frames)
    # mutagen looks for an ID3v1 tag in the last 128 bytes, so these must be none of the new tag's.
    out = io.BytesIO(bytes(256))
    frames.save(out, v2_version=version, v23_sep=None, padding=lambda _: 1024)
    return out.getvalue()[:-256]


def _retagged(name: str, old: bytes, result: Result, force: bool) -> bytes:
    before = _parse(name, old)
    data = json.dumps(result.to_dict(), separators=(",", ":")).encode()
    ours = [id3.GEOB(encoding=0, mime=_MIME, filename="", desc=_NAME, data=data)]
    if result.tempo is not None and (force or not _has_bpm(before)):
        ours.append(id3.TBPM(encoding=0, text=[str(round(result.tempo))]))
    wanted = {**before, **{frame.HashKey: frame for frame in ours}}
    if repr(wanted) == repr(dict(before)):
        return old
    # Raw frames do not mix with ours where a tagger has bent the format; then all are rewritten.
    for known in (_OURS, None):
        frames = _parse(name, old, known)
        for frame in ours:
            frames[frame.HashKey] = frame
        new = _render(frames, old[3] if old else _NEW_VERSION)
        after = _parse(name, new)
        if dict(after) == wanted and after.unknown_frames == before.unknown_frames:
            return new
    raise FormatError(f"{name}: its ID3 tag cannot be rewritten without changing other fields")


def plan_tag(source: Source, result: Result, force: bool) -> tuple[bytes, bytes]:
    """The tag that the file starts with, and the one that is to take its place."""
    audio, old = find_audio(source), _leading_tag(source)
    if audio.stream is None or source.peek(len(old), 4) == b"RIFF":
        what = "WAV" if audio.stream else audio.format
        raise FormatError(f"{source.name}: is {what}, and only MP3 files get an ID3 tag")
    if old and TagSkipper(source).skip(0) != len(old):
        raise FormatError(f"{source.name}: its ID3 tag states a wrong size; repair that first")
    return old, _retagged(source.name, old, result, force)


def stored_bpm(name: str, tag: bytes) -> str:
    return str(_parse(name, tag).get("TBPM", ""))


def write_tag(path: str | os.PathLike[Any], result: Result, *, force: bool = False) -> bool:
    """Store a result in an MP3's ID3 tag, and return whether that changed the file.

    The rounded tempo goes into TBPM, unless that has a value and `force` is false. The audio, other
    tags, the ID3 version and the permissions stay as they are. The file is replaced in one step.

    Raises:
        FormatError: the file is not MPEG audio, or its tag is too damaged to rewrite safely.
        OSError: it cannot be read or replaced.

    Example:
        >>> import shutil, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     copy = shutil.copy("examples/groove.mp3", folder)
        ...     beatscale.write_tag(copy, beatscale.detect(copy)), beatscale.read_tag(copy).meter
        (True, 4)
    """
    if not isinstance(path, str | os.PathLike) or not isinstance(result, Result):
        raise ValueError("write_tag takes a path and a Result")
    with open_source(path) as source:
        old, new = plan_tag(source, result, force)
    if new == old:
        return False
    with replacing(path) as out, Path(path).open("rb") as file:
        if file.read(len(old)) != old or os.fstat(file.fileno()).st_size != source.size:
            raise FormatError(f"{source.name}: another program changed it in the meantime")
        out.write(new)
        shutil.copyfileobj(file, out)
    return True


def read_tag(source: SourceLike) -> Result | None:
    """The result that `write_tag` stored, with no analysis; None if there is none.

    Raises:
        FormatError: the tag is damaged.

    Example:
        >>> beatscale.read_tag("examples/groove.mp3") is None
        True
    """
    with open_source(source) as opened:
        frame = _parse(opened.name, _leading_tag(opened)).get(_GRID)
    try:
        return None if frame is None else Result.from_dict(json.loads(frame.data))
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{opened.name}: the beats in its tag cannot be read: {error}") from None
