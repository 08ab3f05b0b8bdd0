"""The public view of the reader, which `beatscale.mp3` exports and describes."""

from __future__ import annotations

import contextlib
import math
import numbers
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Doubles, Floats
from ...media.source import SourceLike
from ..audio import open_audio
from . import fields
from .stream import Stream

_MODES = ("stereo", "joint stereo", "dual channel", "mono")
_Field = NDArray[np.int16]  # signed, so that differences do not wrap around


@dataclass(frozen=True, kw_only=True)
class Info:
    """Where the format changes in mid-file, the version, rate and mode are the first frame's."""

    version: str  # "1", "2" or "2.5"
    sample_rate: int
    channels: int
    mode: str
    bitrate: int  # bit/s; the mean, where it varies
    variable_bitrate: bool
    granules: int
    duration: float
    encoder_delay: int  # samples, from a LAME or Lavc tag; 0 without one
    encoder_padding: int
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class SideInfo:
    """Arrays are [granule, channel], with a last axis of 3 for regions or windows.

    A damaged frame's fields, and those of a channel that a frame lacks, are 0.
    """

    times: Doubles
    part2_3_length: _Field
    big_values: _Field
    global_gain: _Field
    scalefac_compress: _Field
    block_type: _Field
    mixed_block_flag: _Field
    table_select: _Field
    subblock_gain: _Field
    region0_count: _Field
    region1_count: _Field
    preflag: _Field
    scalefac_scale: _Field
    count1table_select: _Field
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Mdct:
    """Left and right lines, requantised and before alias reduction; 1.0 is full scale.

    In a short block, line 3k + w is line k of window w. Frames that cannot be decoded are 0.
    """

    times: Doubles
    block_type: _Field  # [granule, channel]
    mixed_block_flag: _Field
    lines: Floats  # [granule, channel, line]
    warnings: tuple[str, ...]


@contextlib.contextmanager
def _open(source: SourceLike) -> Iterator[Stream]:
    with open_audio(source) as audio:
        yield audio.mp3("beatscale.mp3")


def _granules(stream: Stream, depth: int, lines: int) -> tuple[Doubles, dict[str, NDArray[Any]]]:
    """Every granule's time, and its fields and `lines` by name."""
    data, times, channels = bytearray(), [np.zeros(0)], 1
    for block in stream.granule_blocks(depth, 0.0, math.inf, lines or fields.LINES):
        data += block.data.data
        times.append(block.time + block.period * np.arange(block.granules))
        channels = max(channels, block.header.channels)
    records = np.frombuffer(data, fields.granule_record(lines))
    names = fields.CHANNEL_INFO.names or ()
    columns = {name: records["info"][name][:, :channels].astype(np.int16) for name in names}
    columns["lines"] = records["lines"][:, :channels].copy()
    return np.concatenate(times), columns


def info(source: SourceLike) -> Info:
    """The stream's format and length, from a count of its frames.

    Example:
        >>> beatscale.mp3.info("examples/groove.mp3").sample_rate
        44100
    """
    with _open(source) as stream:
        first, granules, seconds = None, 0, 0.0
        for block in stream.blocks(fields.FRAMES):
            first = first or block.header
            granules += block.granules
            seconds += block.frames * block.header.seconds
    header, counts = first or stream.header, stream.counts
    measured = counts.variable_bitrate or not header.bitrate
    rate = header.sample_rate
    return Info(
        version="1" if rate >= 32000 else "2" if rate >= 16000 else "2.5",
        sample_rate=rate,
        channels=header.channels,
        mode=_MODES[header.mode],
        bitrate=round(8 * counts.frame_bytes / seconds) if measured else 1000 * header.bitrate,
        variable_bitrate=counts.variable_bitrate,
        granules=granules,
        duration=stream.duration,
        encoder_delay=stream.info.delay or 0,
        encoder_padding=stream.info.padding,
        warnings=tuple(stream.warnings),
    )


def side_info(source: SourceLike) -> SideInfo:
    """Every granule's side information; the main data is not read.

    Example:
        >>> beatscale.mp3.side_info("examples/groove.mp3").table_select.shape[1:]
        (2, 3)
    """
    with _open(source) as stream:
        times, columns = _granules(stream, fields.SIDE_INFO, 0)
    del columns["lines"]
    return SideInfo(times=times, warnings=tuple(stream.warnings), **columns)


def mdct(source: SourceLike, lines: int = fields.LINES) -> Mdct:
    """The lowest `lines` MDCT lines of every granule; decoding stops there.

    Example:
        >>> beatscale.mp3.mdct("examples/groove.mp3", lines=27).lines.shape[1:]
        (2, 27)
    """
    if not isinstance(lines, numbers.Integral) or not 1 <= lines <= fields.LINES:
        raise ValueError(f"lines must be a whole number from 1 to {fields.LINES}, not {lines!r}")
    with _open(source) as stream:
        times, columns = _granules(stream, fields.MDCT, int(lines))
    kept = {name: columns[name] for name in ("block_type", "mixed_block_flag", "lines")}
    return Mdct(times=times, warnings=tuple(stream.warnings), **kept)
