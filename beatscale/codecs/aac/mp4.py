"""The AAC in an MP4 file: its length, its granules, and what was wrong with it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...core import cpu
from ...errors import FormatError
from ...media.checks import check_format
from ...media.containers.mp4.edits import first_edit_seconds, itunes_priming
from ...media.containers.mp4.movie import Movie, Track
from ...media.containers.mp4.packets import Packets
from ...media.containers.mp4.programme import Player, Programme
from ...media.decoders import lacking_ffmpeg, open_decoder
from ...media.pcm import LEAD_IN_SECONDS, Decoder
from ...media.sniff import MP4, Media
from ._reader import (
    ENERGIES,
    LINES,
    LOW_COMPLEXITY,
    MAX_FRAME_BYTES,
    Reader,
    parse_config,
)
from .fields import (
    BLOCK_BYTES,
    Block,
    Config,
    Counts,
    faac_priming,
    profile_name,
)
from .stream import AacStream

_OBJECT_TYPES = (0x40, 0x66, 0x67, 0x68)  # MPEG-4 audio, and the three profiles of MPEG-2 AAC
_MOST_BYTES_A_SECOND = 48_000  # 384 kbit/s; a larger file holds video or other tracks too


class Mp4Stream(AacStream):
    """A `CodedStream` that also gives the reader's records at any depth, through `blocks`."""

    def __init__(
        self, media: Media, movie: Movie, track: Track, config: Config, config_bytes: bytes
    ) -> None:
        self._media, self._movie, self._track = media, movie, track
        self._config, self._config_bytes = config, config_bytes
        self.source, self.packet_seconds = media.source, LINES / config.sample_rate
        self._player = Player(movie, track, self.packet_seconds)
        self.duration = 0.0
        self.warnings: list[str] = []

    @property
    def format(self) -> str:
        if self.has_lines:
            return MP4
        frames = " in frames of 960 samples" * self._config.short_frames
        return f"{MP4} ({profile_name(self._config.object_type)}{frames})"

    @property
    def size(self) -> int:
        """A bound: the track's own bytes are not known until its tables are read."""
        return min(self._media.source.size, round(self.estimated_duration() * _MOST_BYTES_A_SECOND))

    @property
    def has_lines(self) -> bool:
        return self._config.object_type == LOW_COMPLEXITY and not self._config.short_frames

    def decoder(self) -> Decoder:
        if not self.has_lines:
            return open_decoder(self._media, self.format)
        try:
            from .mp4_decoder import Mp4Decoder
        except ImportError:
            raise lacking_ffmpeg(self.source.name, f"is {self.format}") from None
        return Mp4Decoder(self, self._config_bytes)

    def programme(self) -> Programme:
        """The packets on the one clock. Detectors, DJ shifts and tags all take it from here."""
        return self._player.programme(MAX_FRAME_BYTES, self._priming)

    def priming_played_by_ffmpeg(self) -> float:
        """The seconds before our time 0 that a player built on FFmpeg's MP4 reader plays.

        That reader takes the priming in iTunes' tag for samples at the rate that the configuration
        declares. Where HE-AAC is declared but timed at the core's rate, the stream therefore starts
        after half of the priming. An edit overrides the tag.
        """
        ticks, timescale = itunes_priming(self._movie, self._track), self._track.timescale
        if not (ticks and self._config.replication and timescale == self._config.sample_rate):
            return 0.0
        hidden = first_edit_seconds(self._movie, self._track) or ticks / timescale / 2
        return max(self.programme().skipped - hidden, 0.0)

    def estimated_duration(self) -> float:
        if not self.has_lines and self._track.ticks:
            return self._track.ticks / self._track.timescale
        return self._player.estimated_seconds()

    def blocks(
        self, depth: int, start: float = 0.0, stop: float = math.inf, top_hertz: int = 1
    ) -> Iterator[Block]:
        """Records from a little before `start` to a little after `stop`. No others are read."""
        source, seconds = self.source, self.packet_seconds
        packets, hidden, _, duration, _, notes = self.programme()
        count = len(packets.sizes)
        first, last = (
            math.ceil(min(max(time + hidden, 0) / seconds, count))
            for time in (start - LEAD_IN_SECONDS, stop + LEAD_IN_SECONDS)
        )
        reader = Reader(cpu.avx2)
        reader.set_depth(depth, top_hertz)
        window = packets.take(slice(first, last))
        yield from self._read(reader, window, first * seconds - hidden)
        damaged = Counts(*reader.counts()).damaged_frames
        if damaged >= count:
            raise FormatError(f"{source.name}: is {MP4}, but no frame of its AAC can be read")
        damaged -= window.gap_count
        self.duration = duration
        self.warnings = [f"skipped damaged frames: {damaged}"] * (damaged > 0) + notes

    def _read(self, reader: Reader, packets: Packets, time: float) -> Iterator[Block]:
        """`time` is the first packet's."""
        _, rate_index, rate, _, replication = self._config
        out, done = np.empty(BLOCK_BYTES, np.uint8), 0
        for data, starts, sizes in packets.batches(self.source):
            while len(sizes):
                frames, size = reader.read_packets(rate_index, data, starts, sizes, out)
                block = Block.of(reader, out[:size], frames, rate, time + done * LINES / rate)
                yield block if replication is None else block._replace(replicated=replication)
                starts, sizes, done = starts[frames:], sizes[frames:], done + frames

    def _priming(self, first: Packets) -> float:
        """The seconds that iTunes' tag or the encoder's name hides."""
        samples, rate = itunes_priming(self._movie, self._track), self._config.sample_rate
        # The tag counts the track's ticks, and iTunes, qaac and fdkaac time HE-AAC at the core's
        # rate. In a track with another timescale, the tag is taken to count decoded samples.
        if samples and self._track.timescale == rate:
            return samples / rate
        data = b"".join(data for data, _, _ in first.batches(self.source))
        samples = samples or faac_priming(data)
        return samples / (rate * (2 if samples and self._is_replicated(first) else 1))

    def _is_replicated(self, first: Packets) -> bool:
        """Whether it is HE-AAC, which decodes to twice the core's rate. A packet may show that."""
        if self._config.replication is not None:
            return self._config.replication
        reader = Reader(cpu.avx2)
        reader.set_depth(ENERGIES)
        return any(block.replicated for block in self._read(reader, first, 0.0))


def find_aac_in_mp4(media: Media) -> Mp4Stream | None:
    """Raises FormatError for an MP4 file that no decoder could play."""
    movie, what = Movie(media.source, media.start), f"{media.source.name}: is {MP4}"
    if (track := movie.default_sound()) is None:
        if movie.tracks and all(track.kind.isalnum() for track in movie.tracks):
            raise FormatError(f"{what}, with no audio")
        if not movie.box.name and movie.ends_in_its_data():
            raise FormatError(f"{what} with no index: it is cut short, or was never finished")
        return None
    codings = movie.codings(track)
    if any(coding.encrypted for coding in codings):
        raise FormatError(f"{what}, and its audio is encrypted (DRM), so it cannot be read")
    if len(codings) != 1 or not track.timescale:
        return None
    coding = codings.pop()
    if coding.object_type not in _OBJECT_TYPES or not (values := parse_config(coding.config)):
        return None
    config = Config(*values)
    if not config.sample_rate:
        return None
    check_format(media.source.name, config.sample_rate, 1)
    return Mp4Stream(media, movie, track, config, coding.config)
