"""What a file format has to offer for results to be stored in it."""

from __future__ import annotations

from typing import Protocol, TypeAlias

# A new file is described as a list of these: new bytes, or the offsets of bytes of the old file.
Piece: TypeAlias = bytes | range

UNREADABLE = "(unreadable)"  # stands for a BPM that is encrypted or damaged


class TagError(Exception):
    """Why a tag cannot be read or rewritten. The message follows the file's name."""


class Tags(Protocol):
    """The tags of one open file."""

    def payload(self) -> bytes | None:
        """What we stored."""

    def bpm(self) -> str | None:
        """The text of the BPM field; None if that is missing, empty or zero."""

    def audio_stamp(self) -> str:
        """Changes with the audio, and not with any tag. A FormatError if there is no such audio."""

    def edited(self, payload: bytes, bpm: str | None) -> list[Piece]:
        """The file with this payload, and this BPM. No pieces if that is the file as it is."""

    def foreign(self, with_bpm: bool) -> list[bytes]:
        """The parts that `edited` writes out again although they are not ours, in their order."""
