"""The table of detectors. Adding one is a module and a row; modules load on first use."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

from ..audio.decoders import open_decoder

if TYPE_CHECKING:
    from ..arrays import Doubles, Floats
    from ..audio.sniff import Media
    from ..options import Options
    from ..result import Result


class Method(Protocol):
    """What a detector's module has. Its features have a `duration` and `warnings`."""

    def features(self, audio: Any, start: float, stop: float) -> Any:
        """`audio` is a Stream if the detector needs MP3, and otherwise a Decoder."""

    def analyse(self, features: Any, name: str, options: Options) -> Result: ...

    def strength(self, features: Any, name: str) -> tuple[Doubles, Floats]: ...

    def bars(self, features: Any, name: str, beats: Doubles, options: Options) -> Result:
        """Only where the table says `finds_bars`."""


class Detector(NamedTuple):
    needs_mp3: bool
    finds_bars: bool
    # F-measures from `python -m benchmarks.accuracy`. The probe ranks the rows that have them.
    beat_f: float = 0.0
    downbeat_f: float = 0.0


DETECTORS = {
    "cbd": Detector(needs_mp3=True, finds_bars=True, beat_f=0.846, downbeat_f=0.523),
    "tbd": Detector(needs_mp3=True, finds_bars=True, beat_f=0.864, downbeat_f=0.613),
    "pbd": Detector(needs_mp3=False, finds_bars=True, beat_f=0.894, downbeat_f=0.697),
    "cbd-2008": Detector(needs_mp3=True, finds_bars=False),
    "tbd-2008": Detector(needs_mp3=True, finds_bars=True),
    "pbd-2008": Detector(needs_mp3=False, finds_bars=True),
    "cbd-huffman": Detector(needs_mp3=True, finds_bars=False),
    "wang-2001": Detector(needs_mp3=True, finds_bars=False),
    "davies-2006": Detector(needs_mp3=False, finds_bars=True),
    "phase-slope": Detector(needs_mp3=False, finds_bars=False),
}
DEFAULTS = tuple(name for name, row in DETECTORS.items() if row.beat_f)  # cheapest first
PUBLISHED = tuple(name for name in DETECTORS if name not in DEFAULTS)


def method(name: str) -> Method:
    return cast(Method, importlib.import_module(f"{__name__}.{name.replace('-', '_')}"))


def read_features(name: str, media: Media, start: float, stop: float) -> Any:
    audio = media.layer3(name) if DETECTORS[name].needs_mp3 else open_decoder(media)
    return method(name).features(audio, start, stop)
