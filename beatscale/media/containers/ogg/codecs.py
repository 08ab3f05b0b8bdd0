"""Opus, Vorbis and FLAC in Ogg: their headers, and how many samples their packets hold.

The first bytes of a packet tell its length in samples, so the clock needs no decoder.
"""

from __future__ import annotations

import abc
import itertools
from collections.abc import Iterable, Iterator

from ..flac import STREAMINFO_BYTES, StreamInfo
from .pages import page_groups, write_stream

_NO_COMMENTS = bytes(8)  # an empty vendor string, and an empty list


class Codec(abc.ABC):
    rate: int
    channels: int
    pre_skip = 0  # samples at the start that are not played
    # FFmpeg's decoder, where that is the faster, and the seconds of audio on which it wins back
    # the tenth of a second that loading PyAV takes.
    ffmpeg_name: str | None = None
    ffmpeg_pays_after = 0.0

    @abc.abstractmethod
    def audio(self, packets: list[bytes]) -> list[bytes]:
        """Those of the packets that hold audio. Headers among them are taken in."""

    @abc.abstractmethod
    def durations(self, packets: list[bytes], before: bytes | None = None) -> list[int]:
        """The samples that a decoder gives for each audio packet, if its last one was `before`."""

    def count(self, packets: list[bytes], before: bytes | None = None) -> int:
        return sum(self.durations(packets, before))

    @abc.abstractmethod
    def file(self, packets: list[bytes]) -> Iterable[bytes]:
        """A file for libsndfile, from which it decodes all the packets and trims nothing."""

    def extradata(self) -> bytes:
        """The headers as FFmpeg's decoder takes them."""
        return b""

    def _audio_pages(self, packets: list[bytes]) -> Iterator[tuple[list[bytes], int]]:
        granule, before = 0, None
        for group in page_groups(packets):
            granule, before = granule + self.count(group, before), group[-1]
            yield group, granule


class Opus(Codec):
    """RFC 7845; the packets' first byte is in RFC 6716, section 3.1."""

    rate = 48000
    ffmpeg_name, ffmpeg_pays_after = "opus", 15.0
    _LONGEST_PACKET = 5760  # samples
    # By configuration: SILK in three bandwidths, hybrid in two, CELT in four.
    _FRAME_SAMPLES = (480, 960, 1920, 2880) * 3 + (480, 960) * 2 + (120, 240, 480, 960) * 4

    def __init__(self, head: bytes) -> None:
        self.channels, self.pre_skip = head[9], int.from_bytes(head[10:12], "little")
        # We drop the pre-skip ourselves. The rate would make libsndfile decode at another one.
        self._head = head[:10] + bytes(2) + self.rate.to_bytes(4, "little") + head[16:]

    def _samples(self, packet: bytes) -> int:
        code = packet[0] & 3
        frames = (code + 3) // 2 if code < 3 else sum(packet[1:2]) & 0x3F
        return frames * self._FRAME_SAMPLES[packet[0] >> 3]

    def audio(self, packets: list[bytes]) -> list[bytes]:
        # Read as audio, the comment header's signature would be far too long a packet.
        return [
            packet
            for packet in packets
            if packet and (packet[0] & 3 < 3 or 0 < self._samples(packet) <= self._LONGEST_PACKET)
        ]

    def durations(self, packets: list[bytes], before: bytes | None = None) -> list[int]:
        return list(map(self._samples, packets))

    def file(self, packets: list[bytes]) -> Iterable[bytes]:
        headers = [([self._head], 0), ([b"OpusTags" + _NO_COMMENTS], 0)]
        return write_stream(itertools.chain(headers, self._audio_pages(packets)))

    def extradata(self) -> bytes:
        return self._head


class Vorbis(Codec):
    """The Vorbis I specification, sections 4.2 and 4.3."""

    ffmpeg_name, ffmpeg_pays_after = "vorbis", 90.0
    _COMMENTS = b"\x03vorbis" + _NO_COMMENTS + b"\x01"
    _MODE_BITS, _MAX_MODES = 41, 64

    def __init__(self, head: bytes) -> None:
        self.channels, self.rate = head[11], int.from_bytes(head[12:16], "little")
        self._head, self._setup = head[:30], b""
        self._block_sizes = [0] * 256  # by a packet's first byte; 0 for what is not audio

    def _long_modes(self) -> list[int]:
        """For each mode, 1 if it has long blocks.

        The modes close the setup header, so they are read from its end, which spares parsing the
        codebooks. Each is a flag, 32 zero bits and a mapping; before them stands their number.
        """
        bits = int.from_bytes(self._setup[-self._MODE_BITS * self._MAX_MODES // 8 - 8 :], "little")
        position = bits.bit_length() - 1  # of the framing bit
        flags: list[int] = []
        modes: list[int] = []
        while (
            position := position - self._MODE_BITS
        ) >= 6 and not bits >> position + 1 & 2**32 - 1:
            flags.insert(0, bits >> position & 1)
            if bits >> position - 6 & 63 == len(flags) - 1:
                modes = flags.copy()
        return modes

    def audio(self, packets: list[bytes]) -> list[bytes]:
        if not self._setup:
            self._setup = next((p for p in packets if p.startswith(b"\x05vorbis")), b"")
            modes = self._long_modes()
            sizes = (1 << (self._head[28] & 15), 1 << (self._head[28] >> 4))
            mask = (1 << (len(modes) - 1).bit_length()) - 1
            for byte in range(0, 256, 2):  # a header's first byte is odd
                if (mode := byte >> 1 & mask) < len(modes):
                    self._block_sizes[byte] = sizes[modes[mode]]
        return [packet for packet in packets if packet and self._block_sizes[packet[0]]]

    def durations(self, packets: list[bytes], before: bytes | None = None) -> list[int]:
        # A packet gives the samples from the middle of the block before it to its own middle.
        sizes = [self._block_sizes[p[0]] for p in ([before, *packets] if before else packets)]
        overlaps = [(earlier + own) // 4 for earlier, own in itertools.pairwise(sizes)]
        return overlaps if before or not packets else [0, *overlaps]

    def file(self, packets: list[bytes]) -> Iterable[bytes]:
        headers = [([self._head], 0), ([self._COMMENTS], 0), ([self._setup], 0)]
        return write_stream(itertools.chain(headers, self._audio_pages(packets)))

    def extradata(self) -> bytes:
        sizes = bytes([2, len(self._head), len(self._COMMENTS)])
        return sizes + self._head + self._COMMENTS + self._setup


class Flac(Codec):
    """RFC 9639, section 10.1: each audio packet is a frame."""

    _STREAMINFO_OFFSET = 17

    def __init__(self, head: bytes) -> None:
        self._info = StreamInfo(head[self._STREAMINFO_OFFSET :][:STREAMINFO_BYTES])
        self.channels, self.rate = self._info.channels, self._info.rate

    def audio(self, packets: list[bytes]) -> list[bytes]:
        return [packet for packet in packets if self._info.frame(packet)]

    def durations(self, packets: list[bytes], before: bytes | None = None) -> list[int]:
        return [frame.samples if frame else 0 for frame in map(self._info.frame, packets)]

    def file(self, packets: list[bytes]) -> Iterable[bytes]:
        return [self._info.file_header, b"".join(packets)]


# A stream's first packet: its signature, and its least size in bytes.
_HEADS = ((b"OpusHead", 19, Opus), (b"\x01vorbis", 30, Vorbis), (b"\x7fFLAC", 51, Flac))


def find_codec(head: bytes) -> Codec | None:
    """The codec of the stream whose first packet is `head`, if it is one of these."""
    for signature, size, codec in _HEADS:
        if head.startswith(signature) and len(head) >= size:
            return codec(head)
    return None
