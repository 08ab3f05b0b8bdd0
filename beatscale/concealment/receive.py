"""Read the frames that arrived. Nothing in a lost frame reaches the result."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import limits
from ..audio.sniff import Media
from ..errors import FormatError, LimitError
from ..mp3 import fields
from ..mp3.cursor import Cursor
from ..mp3.fields import Counts, Header
from ..mp3.synthesis import Subbands, reduce_aliases
from ..mp3.xing import InfoFrame, parse_info_frame
from .runs import Runs

_ROW = fields.granule_row(fields.LINES)
_CHUNK_BYTES = 1 << 16
_LARGEST_FRAME = 2900


class Received(NamedTuple):
    subbands: Subbands  # 0 where missing
    missing: NDArray[np.bool_]  # by granule
    frames: list[bytes]  # for a tracker: those that are missing have impossible side information
    rate: int
    played: slice  # the samples between the encoder's delay and its padding


class _Walk:
    """Frame by frame, with a reader that stays in sync however far it is moved."""

    def __init__(self, media: Media, lost_at_start: bool) -> None:
        self._stream = stream = media.layer3("conceal")
        self._source, self._header = media.source, stream.header
        self._cursor = Cursor(media.source, *stream.span, _CHUNK_BYTES, eager=True)
        self._cursor.step()
        self._model = model = media.source.peek(stream.span[0], 4)
        thirds = [
            b for b in range(0xF0) if b & 0x0C == model[2] & 0x0C and (b < 16) == (model[2] < 16)
        ]
        self._pattern = re.compile(re.escape(model[:2]) + b"[%s]" % re.escape(bytes(thirds)))
        self.rows, self.frames, self.missing = bytearray(), list[bytes](), list[bool]()
        self.channels, self._bitrates = 1, set[int]()
        # Sync wants three frames in a row, which losses near the start may have denied it.
        if self._starts_frame(media.start) or (lost_at_start and stream.info == InfoFrame()):
            self._cursor.position = media.start
        self.info = self._pass_info_frame() or InfoFrame()

    def _starts_frame(self, offset: int) -> bool:
        return bool(self._pattern.match(self._source.peek(offset, 3)))

    def _after(self, offset: int) -> int | None:
        """Where the frame at `offset` ends, by its header."""
        if not self._starts_frame(offset):
            return None
        cursor, position = self._cursor, self._cursor.position
        cursor.position = offset
        cursor.reader.set_depth(fields.FRAMES, fields.LINES)
        status, frames, _ = cursor.step(1)
        if status == fields.NEED_BYTES and not frames:
            frames = cursor.step(1)[1]
        offset, cursor.position = cursor.position, position
        return offset if frames else None

    def _pass_info_frame(self) -> InfoFrame | None:
        start = self._cursor.position
        if (end := self._after(start)) is None:
            return None
        header = Header(*self._cursor.reader.rows_header())
        info = parse_info_frame(self._source.peek(start, end - start), header)
        if info is not None:
            self._cursor.position = end
        return info

    def _locate(self, count: int) -> int | None:
        """Where the frame after `count` lost ones starts; None if they would pass the end."""
        start, end, header = self._cursor.position, self._cursor.end, self._header
        steady = len(self._bitrates) < 2
        size = count * (125 * header.bitrate * header.seconds or header.size)
        for offset in (start + round(size) + slip for slip in (0, -1, 1) * steady):
            if (
                self._starts_frame(offset)
                and self._source.peek(offset, 3)[2] >> 4 == self._model[2] >> 4
            ):
                return offset
        # At a variable bitrate only the lost frames' own sizes tell, or else the next header.
        offset = start
        for left in range(count, 0, -1):
            if (after := self._after(offset)) is None:
                found = self._pattern.search(self._source.peek(offset, (left + 1) * _LARGEST_FRAME))
                if found:
                    return offset + found.start()
                return end if end - offset >= left * header.main_start else None
            offset = after
        return offset

    def _add_missing(self, count: int) -> None:
        header = self._header
        stand_in = self._model.ljust(header.size, b"\xff")
        self.rows += bytes(count * header.samples // fields.LINES * _ROW.itemsize)
        self.frames += [stand_in] * count
        self.missing += [True] * count
        self._cursor.reader.drop_reservoir()

    def lose(self, count: int, omitted: bool) -> bool:
        position = self._cursor.position if omitted else self._locate(count)
        if position is not None:
            self._cursor.position = min(position, self._cursor.end)
            self._add_missing(count)
        return position is not None

    def _add_frame(self, size: int) -> None:
        cursor, header = self._cursor, Header(*self._cursor.reader.rows_header())
        if header[:2] != self._header[:2]:
            raise FormatError(
                f"{self._source.name}: its format changes in mid-file, which conceal cannot follow"
            )
        frame, intact = (
            self._source.peek(cursor.position - header.size, header.size),
            cursor.reader.intact,
        )
        self._header, self._model = header, frame[:4] if self._pattern.match(frame) else self._model
        self._bitrates.add(header.bitrate)
        self.channels = max(self.channels, header.channels)
        rows = cursor.out[:size].view(_ROW)
        if header.channels == 1:
            rows["lines"][:, 1], rows["info"][:, 1] = rows["lines"][:, 0], rows["info"][:, 0]
        self.rows += cursor.out[:size].data
        if not intact:  # its main data may still be a later frame's reservoir
            frame = self._model.ljust(header.main_start, b"\xff") + frame[header.main_start :]
        self.frames.append(frame)
        self.missing.append(not intact)

    def _resume(self) -> None:
        """Sync has locked again, after tags or junk that nobody named as lost."""
        cursor = self._cursor
        cursor.count_break()
        hole, (header, info) = cursor.take_junk()[0], cursor.info_frame()
        if info is not None and (cursor.after_tag or hole):
            cursor.position += header.size
        elif hole and self.frames and not cursor.after_tag:
            self._add_missing(self._stream.lost_frames(hole, Counts(*cursor.reader.counts())))
        cursor.after_tag = False

    def read(self, stop: int) -> bool:
        """Up to frame `stop`; False if the stream ends first."""
        self._cursor.reader.set_depth(fields.MDCT, fields.LINES)
        while len(self.frames) < stop:
            status, frames, size = self._cursor.step(1)
            if frames:
                self._add_frame(size)
            elif status is None:
                return False
            elif status == fields.LOCKED:
                self._resume()
        return True


def receive(media: Media, lost: Runs, omitted: bool) -> Received:
    stream, name = media.layer3("conceal"), media.source.name
    header, most = stream.header, int(limits.MAX_CONCEAL_SECONDS / stream.header.seconds)
    hours = limits.MAX_CONCEAL_SECONDS / 3600
    too_long = LimitError(f"{name}: longer than conceal's limit of {hours:g} hours of audio")
    if stream.estimated_duration() > 1.2 * limits.MAX_CONCEAL_SECONDS:
        raise too_long
    walk = _Walk(media, bool(lost) and lost[0][0] == 0 and not omitted)
    for first, stop in lost:
        arrived = walk.read(min(first, most))
        if arrived and stop > most:
            raise too_long
        if not arrived or not walk.lose(max(stop - len(walk.frames), 0), omitted):
            raise ValueError(f"lost frame {stop - 1} is past the end of {name}")
    if walk.read(most + 1):
        raise too_long
    if not walk.frames:
        raise FormatError(f"{name}: has an MP3 header frame but no audio after it")

    rows, kept = np.frombuffer(walk.rows, _ROW), np.s_[:, : walk.channels]
    info = rows["info"][kept]
    subbands = reduce_aliases(rows["lines"][kept], info["block_type"], info["mixed_block_flag"])
    missing = np.repeat(walk.missing, header.samples // fields.LINES)
    end = len(rows) * fields.LINES - walk.info.dropped_samples(len(walk.frames), header)
    played = slice(walk.info.skipped_samples, max(end, 0))
    return Received(subbands, missing, walk.frames, header.sample_rate, played)
