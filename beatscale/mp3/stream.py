"""A stream of MPEG audio: its frames in order, past tags and holes, keeping the clock.

Times are seconds as `ffmpeg -i file.mp3` decodes the file. See docs/formats.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from .. import limits
from ..arrays import Bytes
from ..errors import FormatError
from ..source import Source
from . import fields
from .cursor import ANY_NUMBER, Cursor
from .fields import Counts, Header
from .xing import InfoFrame

_CHUNK_BYTES = 1 << 19  # stays in the processor's cache, and lets Ctrl-C through
_SAMPLE_BYTES = 1 << 14
_LEAD_IN_SECONDS = 1.0  # read before a window, to fill the reservoir and the filterbanks
_MAX_LISTED_HOLES = 5


class Block(NamedTuple):
    """The rows of consecutive frames of one format. `data` is valid until the next block."""

    data: Bytes
    frames: int
    header: Header
    start: float


class Stream:
    """The MPEG audio in a source. `duration` and `warnings` are set by running `blocks`."""

    def __init__(
        self, source: Source, first: int, end: int, header: Header, info: InfoFrame | None
    ) -> None:
        self.source, self.header = source, header
        self.info = info or InfoFrame()
        self._first, self._end, self._has_info_frame = first, end, info is not None
        self.leading_junk = 0
        self.duration = 0.0
        self.counts = Counts(0, 0, 0, 0, False)
        self.warnings: list[str] = []
        self._bytes_per_lost_frame: float | None = None

    @classmethod
    def find(cls, source: Source, start: int, end: int) -> Stream | None:
        cursor = Cursor(source, start, end, 2 * _SAMPLE_BYTES)
        while (status := cursor.step()[0]) != fields.LOCKED:
            if status is None:
                return None
        stream = cls(source, cursor.position, end, *cursor.info_frame())
        stream.leading_junk = cursor.take_junk()[1]
        return stream

    @property
    def span(self) -> tuple[int, int]:
        """The offsets of the first frame and of the end."""
        return self._first, self._end

    @property
    def size(self) -> int:
        return self._end - self._first

    def _info_fits(self, tolerance: float) -> bool:
        return self.info.frames > 0 and abs(self.info.size - self.size) <= tolerance

    def estimated_duration(self) -> float:
        """From the frame rate at three places: a Xing frame's count is too often wrong."""
        frames = size = 0
        for share in (0.1, 0.5, 0.8) if self.size > 4 * _SAMPLE_BYTES else (0.0,):
            start = self._first + int(share * self.size)
            cursor = Cursor(self.source, start, min(start + _SAMPLE_BYTES, self._end), 1 << 14)
            cursor.count_frames()
            counts = Counts(*cursor.reader.counts())
            frames, size = frames + counts.frames, size + counts.frame_bytes
        sampled = self.size * frames / size if size else self.size / self.header.size
        plausible = self._info_fits(0.02 * self.size) and 0.5 < self.info.frames / sampled < 2
        return (self.info.frames if plausible else sampled) * self.header.seconds

    def _survey(self) -> tuple[int, int]:
        frames, holes = Cursor(self.source, self._first, self._end, _CHUNK_BYTES).count_frames()
        return frames - self._has_info_frame, holes

    def lost_frames(self, hole: int, counts: Counts) -> int:
        """Junk that replaced frames takes their time with it; junk between frames takes none."""
        if self._bytes_per_lost_frame is None and self._info_fits(self.header.size / 2):
            # The stream is as long as when it was written, so its frame count tells what is gone.
            frames, holes = self._survey()
            if 0 < (self.info.frames - frames) * 20 <= holes + self.header.size:
                self._bytes_per_lost_frame = holes / (self.info.frames - frames)
            else:
                self._bytes_per_lost_frame = math.inf
        if counts.variable_bitrate or not counts.frames:
            return round(hole / (self._bytes_per_lost_frame or math.inf))
        header = self.header
        frame_bytes = header.bitrate * 125 * header.seconds or counts.frame_bytes / counts.frames
        lost = round(hole / frame_bytes)
        grew_by_hole = self.info.size and abs(self.size - self.info.size - hole) <= 1
        return lost if abs(hole - lost * frame_bytes) <= 1.5 and not grew_by_hole else 0

    def _resume(self, cursor: Cursor, time: float, holes: list[str]) -> None:
        """Sync has locked again in mid-file."""
        cursor.count_break()
        hole, junk = cursor.take_junk()
        header, info = cursor.info_frame()
        lost = 0
        if info is not None and (cursor.after_tag or hole):
            cursor.position += header.size  # ffmpeg drops it along with what precedes it
        elif hole and not cursor.after_tag:
            lost = self.lost_frames(hole, Counts(*cursor.reader.counts()))
            cursor.reader.insert_lost(lost)
        if lost:
            holes.append(f"{lost} frames lost to {hole} bytes of junk at {max(time, 0):.2f} s")
        elif junk or (hole and not cursor.after_tag):
            holes.append(f"skipped {hole} bytes of junk at {max(time, 0):.2f} s")
        elif cursor.after_tag:
            holes.append(f"skipped tags at {max(time, 0):.2f} s, where files were joined")

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, lines: int = fields.LINES
    ) -> Iterator[Block]:
        """Rows from a little before `start` up to `stop`; other frames are only counted."""
        name = self.source.name
        # No frame lasts longer than 72 ms in fewer than 21 bytes, so small files need no check.
        if self.size * 0.0035 > limits.MAX_SECONDS < self.estimated_duration():
            limits.check_duration(name, self._survey()[0] * self.header.seconds)
        cursor = Cursor(self.source, self._first, self._end, _CHUNK_BYTES)
        time = -self.info.skipped_samples / self.header.sample_rate
        header, total, holes = self.header, 0, list[str]()
        status: int | None = fields.NEED_BYTES
        while status is not None:
            wanted, count = _frames_ahead(time, start, stop, header)
            cursor.reader.set_depth(depth if wanted else fields.FRAMES, lines)
            status, frames, size = cursor.step(count)
            if frames:
                previous, header = header, Header(*cursor.reader.rows_header())
                if header[:3] != previous[:3]:
                    cursor.count_break()
                if header[:2] != previous[:2]:
                    holes.append(f"the format changes to {_describe(header)} at {time:.2f} s")
                limits.check_duration(name, time + frames * header.seconds)
                if wanted:
                    yield Block(cursor.out[:size], frames, header, time)
                time += frames * header.seconds
                total += frames
                cursor.after_tag &= status == fields.TAG
            if status == fields.LOCKED and total:
                self._resume(cursor, time, holes)
            elif status == fields.LOCKED and cursor.position == self._first:
                cursor.position += self.header.size * self._has_info_frame
        if not total:
            raise FormatError(f"{name}: has an MP3 header frame but no audio after it")
        if total + self._has_info_frame < 2:
            raise FormatError(f"{name}: has a single frame, too little for any player")
        self._finish(cursor, time, total, holes)

    def _finish(self, cursor: Cursor, time: float, frames: int, holes: list[str]) -> None:
        self.counts = counts = Counts(*cursor.reader.counts())
        dropped = self.info.dropped_samples(frames, self.header)
        self.duration = max(time - dropped / self.header.sample_rate, 0.0)

        trailing = cursor.take_junk()[1]
        more = len(holes) - _MAX_LISTED_HOLES
        notes = [
            (self.leading_junk, f"skipped {self.leading_junk} bytes before the first frame"),
            *((True, hole) for hole in holes[:_MAX_LISTED_HOLES]),
            (more > 0, f"{more} more breaks in the stream"),
            (counts.damaged_frames, f"skipped damaged frames: {counts.damaged_frames}"),
            (counts.cut_frames, f"skipped frames that are cut short: {counts.cut_frames}"),
            (trailing, f"skipped {trailing} bytes after the last frame"),
            (
                frames < self.info.frames - 1 and self.size < self.info.size,
                f"the file is cut short: {frames} of {self.info.frames} frames are there",
            ),
            (cursor.shrank, "the file shrank while it was being read"),
        ]
        self.warnings = [note for applies, note in notes if applies]


def _frames_ahead(time: float, start: float, stop: float, header: Header) -> tuple[bool, int]:
    """Whether the frames from `time` on are in the window, and for how many that holds."""
    before = int((start - _LEAD_IN_SECONDS - time) / header.seconds)
    inside = (stop + _LEAD_IN_SECONDS - time) / header.seconds
    if before > 0:
        return False, before
    return (True, math.ceil(min(inside, ANY_NUMBER))) if inside > 0 else (False, ANY_NUMBER)


def _describe(header: Header) -> str:
    return f"Layer {'I' * header.layer} at {header.sample_rate} Hz"
