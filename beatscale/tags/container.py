"""What a file format has to offer for results to be stored in it."""

from __future__ import annotations

import enum
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple, Protocol, TypeAlias

# Some bytes, or the offsets at which they lie in a file.
Piece: TypeAlias = bytes | range

UNREADABLE = b"(unreadable)"  # stands for a value that is encrypted or damaged
_NO_BPM = re.compile(rb"[0.,/\s]*")


class Key(enum.Enum):
    """The fields that we write."""

    BPM = enum.auto()  # text, in UTF-8
    GRID = enum.auto()  # Serato's BeatGrid, without its wrapping
    RESULT = enum.auto()  # our payload


Changes: TypeAlias = Mapping[Key, bytes | None]  # None removes the field


class Edit(NamedTuple):
    """These bytes take the place of a span of the file. All that no edit names is copied."""

    start: int
    end: int
    data: bytes


class TagError(Exception):
    """Why a tag cannot be read or rewritten. The message follows the file's name."""


class OtherFormat(TagError):
    """The file may be sound, but is of a format that we do not write to."""

    def __init__(self, format: str) -> None:
        formats = "MP3, FLAC, M4A, Ogg Vorbis, Opus, AIFF and WAV"
        super().__init__(f"is {format}, and only {formats} files can be tagged")


class Tags(Protocol):
    """The tags of one open file."""

    bpm_name: str  # of the field, for people
    bpm_decimals: int
    holds_grid: bool  # whether DJ programs look for Serato's BeatGrid in this format
    repeats_bpm: bool  # whether we write the BPM to two fields, of which a tagger may change one

    def values(self, key: Key) -> Iterable[bytes]:
        """What each field for this key says, the one that players prefer first."""

    def audio_stamps(self) -> Iterator[str]:
        """Words that change with the audio, the quickest to work out first.

        No change to a tag changes all of them. A FormatError if there is no such audio.
        """

    def edits(self, changes: Changes) -> list[Edit]:
        """What makes these changes to the file; no edits if it is to stay as it is."""

    def foreign(self, changed: Collection[Key]) -> Iterable[Piece]:
        """All that must outlast a change to these fields, the audio too, in its order."""


def is_bpm(text: bytes) -> bool:
    """Taggers leave an empty field, or a zero, where they know no tempo."""
    return not _NO_BPM.fullmatch(text)
