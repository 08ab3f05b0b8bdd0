"""The frames of a stream that comes in chunks and cannot be rewound, on the clock of a file's."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .. import cpu
from ..errors import FormatError
from ..mp3 import fields
from ..mp3._reader import Reader
from ..mp3.fields import Header
from ..mp3.stream import Block
from ..mp3.tags import TAG_HEAD_BYTES, declared_size
from ..mp3.xing import parse_info_frame

_ROWS_BYTES = 1 << 17


class Feed:
    """Nothing that it gives depends on where the chunks end, not even by rounding."""

    def __init__(self, depth: int, max_frames: int) -> None:
        self._reader, self._max_frames = Reader(cpu.avx2, True), max_frames
        self._reader.set_depth(depth, fields.LINES)
        self._out = np.empty(_ROWS_BYTES, np.uint8)
        self._pending, self._to_skip = b"", 0
        self._ticks = 0  # of audio so far
        self._started = self._after_tag = False
        self.resumed = 0.0  # the time up to which audio had come when sync last locked

    @property
    def time(self) -> float:
        return self._ticks / fields.TICKS_PER_SECOND

    def _lock(self, data: memoryview) -> int:
        """Sync has locked at the start of `data`; returns the bytes of a frame that is no audio."""
        header = Header(*self._reader.next_header())
        if header.layer != 3:
            raise FormatError(f"<stream>: is MPEG Layer {'I' * header.layer}, not MP3 (Layer III)")
        info = parse_info_frame(bytes(data[: header.size]), header)
        if self._started and not (self._reader.take_junk()[0] or self._after_tag):
            info = None  # as in ffmpeg, it plays as silence unless something stands before it
        self._after_tag = False
        if info is not None and not self._started:
            self._ticks = -info.skipped_samples * (fields.TICKS_PER_SECOND // header.sample_rate)
        self.resumed = self.time + math.ceil(self._reader.waited / header.size) * header.seconds
        return 0 if info is None else header.size

    def blocks(self, chunk: bytes | memoryview, final: bool) -> Iterator[Block]:
        data = memoryview(self._pending + chunk)
        while True:
            if self._to_skip:
                data, self._to_skip = data[self._to_skip :], max(self._to_skip - len(data), 0)
            status, used, frames, size = self._reader.read(data, final, self._out, self._max_frames)
            data = data[used:]
            if frames:
                header, start = Header(*self._reader.rows_header()), self.time
                self._ticks += frames * header.ticks
                self._started = True
                yield Block(self._out[:size], frames, header, start)
            if status == fields.LOCKED:
                self._to_skip = self._lock(data)
            elif status == fields.TAG and (final or len(data) >= TAG_HEAD_BYTES):
                self._to_skip = declared_size(bytes(data[:TAG_HEAD_BYTES]))
                self._reader.take_junk()
                self._after_tag = True
            elif status != fields.ROWS_FULL:
                self._pending = bytes(data)
                return
