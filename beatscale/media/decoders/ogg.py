"""Ogg files. Our reader gives timed packets and holes; FFmpeg or libsndfile decodes the packets.

Given the whole file, libsndfile stops at the end of the first link and closes up holes.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator

from ...core.arrays import Floats
from ...errors import FormatError
from ..checks import check_format
from ..containers.ogg.codecs import find_codec
from ..containers.ogg.packets import Hole, Packets, read_packets
from ..containers.ogg.pages import FIRST, last_page, read_pages
from ..pcm import PcmBlock, Unsupported, tame
from ..sniff import Media
from ..timeline import Timeline
from . import sndfile
from .walked import WalkingDecoder

_PIECE_BYTES = 1 << 20  # large enough that starting a decoder costs little beside decoding it
_PIECE_PACKETS = 1 << 14  # bounds a piece of silence, whose packets are tiny
_LEAD_PACKETS = 16  # decoded again before a piece; Opus needs 80 ms to settle, Vorbis one packet
_MAX_STREAMS = 16  # side by side


class Piece:
    """Packets in an unbroken row, for one run of a decoder."""

    def __init__(self, first: Packets, lead: list[bytes]) -> None:
        lead = lead if first.continues else []
        self.codec, self.packets = first.codec, list(lead)
        self.skipped, self.played, self._bytes = first.codec.count(lead), 0, 0

    def add(self, page: Packets) -> None:
        self.packets += page.packets
        self.skipped += page.skipped
        self.played += page.played
        self._bytes += sum(map(len, page.packets))

    @property
    def full(self) -> bool:
        return self._bytes > _PIECE_BYTES or len(self.packets) > _PIECE_PACKETS

    def decode(self, scratch: sndfile.Scratch, with_ffmpeg: bool) -> Iterator[Floats]:
        """The samples that are played; fewer if the decoder fails."""
        done, end = 0, self.skipped + self.played
        for stereo in self._decode_all(scratch, with_ffmpeg):
            yield stereo[max(self.skipped - done, 0) : max(end - done, 0)]
            done += len(stereo)

    def _decode_all(self, scratch: sndfile.Scratch, with_ffmpeg: bool) -> Iterator[Floats]:
        if with_ffmpeg and self.codec.ffmpeg_name:
            with contextlib.suppress(ImportError):
                from .av_frames import decode_packets

                yield from decode_packets(self.codec, self.packets)
                return
        with contextlib.suppress(sndfile.DecoderError):
            yield from scratch.decode(self.codec.file(self.packets), self.skipped + self.played)


def next_lead(lead: list[bytes], page: Packets) -> list[bytes]:
    """The packets to decode again before those that follow the page."""
    return ((lead if page.continues else []) + page.packets)[-_LEAD_PACKETS:]


class OggDecoder(WalkingDecoder):
    """Raises Unsupported unless the file opens with a stream of Opus, Vorbis or FLAC."""

    def __init__(self, media: Media) -> None:
        source = media.source
        for page in itertools.islice(read_pages(source, media.start), _MAX_STREAMS):
            if page.flags & FIRST and (codec := find_codec(page.body or b"")):
                break
        else:
            raise Unsupported("it opens with no Opus, Vorbis or FLAC stream")
        check_format(source.name, codec.rate, codec.channels)
        last, stated = last_page(source, media.start), 0.0
        if last and last.serial == page.serial:
            stated = max(last.granule - codec.pre_skip, 0) / codec.rate
        super().__init__(media, stated)

    def _walk(self, timeline: Timeline) -> Iterator[PcmBlock]:
        piece: Piece | None = None
        lead: list[bytes] = []
        rate = 0
        with sndfile.Scratch() as scratch:
            for item in read_packets(self._media.source, self._media.start):
                if piece and (isinstance(item, Hole) or not item.continues or piece.full):
                    yield from self._play(piece, scratch, timeline)
                    piece = None
                if isinstance(item, Hole):
                    item.note(timeline)
                    yield from timeline.silence(item.samples, item.rate)
                    continue
                rate = item.codec.rate
                if timeline.wants(item.seconds, after=piece.played / rate if piece else 0):
                    piece = piece or Piece(item, lead)
                    piece.add(item)
                else:
                    if piece:
                        yield from self._play(piece, scratch, timeline)
                        piece = None
                    timeline.skip(item.seconds)
                lead = next_lead(lead, item)
            if piece:
                yield from self._play(piece, scratch, timeline)
        if not rate:
            raise FormatError(f"{self._name}: is Ogg, with no audio that can be decoded")

    def _play(
        self, piece: Piece, scratch: sndfile.Scratch, timeline: Timeline
    ) -> Iterator[PcmBlock]:
        """What the decoder fails to give counts as a hole."""
        rate, missing = piece.codec.rate, piece.played
        with_ffmpeg = self.estimated_duration() > piece.codec.ffmpeg_pays_after
        for stereo in piece.decode(scratch, with_ffmpeg):
            missing -= len(stereo)
            yield from timeline.play(tame(stereo, timeline.warnings), rate)
        if missing > 0:
            yield from timeline.hole(missing / rate, rate, sum(map(len, piece.packets)))
