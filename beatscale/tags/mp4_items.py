"""The items of iTunes' metadata list, `ilst`, that we read and write."""

from __future__ import annotations

from collections.abc import Iterator

from ..media.containers.mp4.boxes import HEAD_BYTES, VERSION_BYTES, Box, Boxes
from . import serato
from .container import Changes, Key, is_bpm

_FREE_FORM, _TEMPO = b"----", b"tmpo"
# A free-form item is known by its owner and its name. Mixxx prefers this BPM to `tmpo`, which
# holds only whole numbers.
_NAMES = {
    Key.BPM: (b"com.apple.iTunes", b"BPM"),
    Key.GRID: (serato.MP4_MEAN.encode(), serato.MP4_NAME.encode()),
    Key.RESULT: (b"com.apple.iTunes", b"beatscale"),
}
_KEYS = {(owner.lower(), name.lower()): key for key, (owner, name) in _NAMES.items()}
_NAME_BYTES = 64  # enough for those
_UTF_8, _INTEGER = 1, 21  # types of data
_DATA_HEAD_BYTES = 8  # the type, and a locale
_MAX_TEMPO = (1 << 15) - 1


def new_box(name: bytes, *parts: bytes) -> bytes:
    content = b"".join(parts)
    return (HEAD_BYTES + len(content)).to_bytes(4, "big") + name + content


def key_of(boxes: Boxes, item: Box) -> Key | None:
    if item.name != _FREE_FORM:
        return Key.BPM if item.name == _TEMPO else None
    owner, name = (
        boxes.content(boxes.find(item, part), _NAME_BYTES)[VERSION_BYTES:].lower()
        for part in (b"mean", b"name")
    )
    return _KEYS.get((owner, name))


def _data(boxes: Boxes, item: Box) -> bytes:
    return boxes.content(boxes.find(item, b"data"), item.end - item.start)[_DATA_HEAD_BYTES:]


def _agree(text: bytes, whole: int) -> bool:
    try:
        return abs(float(text) - whole) <= 0.5
    except ValueError:
        return False


def values(boxes: Boxes, items: list[Box], key: Key) -> Iterator[bytes]:
    """What the items say, all of which are for this key."""
    texts = [_data(boxes, item) for item in items if item.name == _FREE_FORM]
    wholes = [
        int.from_bytes(_data(boxes, item)[:8], "big") for item in items if item.name == _TEMPO
    ]
    # iTunes changes only the whole number, so one that disagrees is a person's correction.
    first = next(filter(is_bpm, texts), b"")
    yield from (b"%d" % whole for whole in wholes if not _agree(first, whole))
    for text in texts:
        yield serato.from_text(text.decode("latin-1")) if key is Key.GRID else text


def _data_box(kind: int, value: bytes) -> bytes:
    return new_box(b"data", kind.to_bytes(4, "big"), bytes(4), value)


def new_items(changes: Changes) -> Iterator[bytes]:
    for key, value in changes.items():
        if not value:
            continue
        if key is Key.BPM:
            whole = min(round(float(value)), _MAX_TEMPO)
            yield new_box(_TEMPO, _data_box(_INTEGER, whole.to_bytes(2, "big")))
            if value.isdigit():  # `tmpo` holds all of it
                continue
        owner, name = _NAMES[key]
        yield new_box(
            _FREE_FORM,
            new_box(b"mean", bytes(VERSION_BYTES), owner),
            new_box(b"name", bytes(VERSION_BYTES), name),
            _data_box(_UTF_8, serato.to_text(value).encode() if key is Key.GRID else value),
        )
