"""The samples of an Ogg stream, a page at a time. The links are followed as they are in a file."""

from __future__ import annotations

from collections.abc import Iterator

from ..core.arrays import Floats
from ..media.containers.ogg.codecs import find_codec
from ..media.containers.ogg.packets import follow_packets
from ..media.containers.ogg.pages import CAPTURE, FIRST, Page, peek_page
from ..media.decoders.ogg import Piece, next_lead
from ..media.decoders.sndfile import Scratch
from ..media.pcm import tame
from .pipe import Pipe


def has_known_codec(pipe: Pipe) -> bool:
    """Whether one of the streams that open here is Opus, Vorbis or FLAC."""
    offset = 0
    while (page := peek_page(pipe.peek, offset)) and page.body and page.flags & FIRST:
        if find_codec(page.body):
            return True
        offset = page.end
    return False


def _pages(pipe: Pipe) -> Iterator[Page]:
    """Each whole page as soon as it has come. Holes take no time, so offsets are not kept."""
    while pipe.skip_to(CAPTURE):
        if (page := peek_page(pipe.peek, 0)) and page.body is not None:
            pipe.skip(page.end)
            yield page
        else:
            pipe.skip(len(CAPTURE))


def ogg_samples(pipe: Pipe) -> Iterator[tuple[Floats, float]]:
    lead: list[bytes] = []
    with Scratch() as scratch:
        for item in follow_packets(pipe.name, _pages(pipe)):
            piece, lead = Piece(item, lead), next_lead(lead, item)
            piece.add(item)
            for stereo in piece.decode(scratch, with_ffmpeg=False):
                yield tame(stereo, []), item.codec.rate
