"""What every detector declares and does."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from ..codecs.audio import Audio
from ..core.arrays import Doubles, Floats
from ..core.options import Options
from ..result import Result
from ..tracking.assembly import Described
from .inputs import Input

S = TypeVar("S")  # what a detector reads
F = TypeVar("F", bound=Described)  # the features that it makes of that


class Cost(NamedTuple):
    """Time is in the two jobs of `probe.machine.Speed`. Memory is in bytes, and errs on the high
    side. `python -m benchmarks.probe` holds these figures to real runs."""

    scalar_fixed: float
    scalar_per_second: float  # of audio
    scalar_per_megabyte: float  # of MP3; each codec states its own `Costs` against that
    vector_per_second: float
    memory_fixed: float
    memory_per_second: float


class Detector:
    """A detector made of its stages. All but the first get the features and the name."""

    def __init__(
        self,
        name: str,
        reads: Input[S],
        cost: Cost,
        features: Callable[[S, float, float], F],
        analyse: Callable[[F, str, Options], Result],
        strength: Callable[[F, str], tuple[Doubles, Floats]],
        bars: Callable[[F, str, Doubles, Options], Result] | None = None,
    ) -> None:
        self.name, self.cost, self.finds_bars = name, cost, bars is not None
        self.reads: Input[object] = reads
        self._features: Callable[..., Any] = features
        self._analyse: Callable[..., Result] = analyse
        self._strength: Callable[..., tuple[Doubles, Floats]] = strength
        self._bars: Callable[..., Result] | None = bars

    def features(self, audio: Audio, options: Options) -> Any:
        return self._features(self.reads.open(audio, self.name), options.start, options.stop)

    def detect(self, audio: Audio, options: Options) -> Result:
        features = self.features(audio, options)
        result = self._analyse(features, self.name, options)
        if not options.has_range:
            return result
        from ..tracking.bpm_range import hold_to_range

        return hold_to_range(
            result, options, lambda: self._analyse(features, self.name, options.without_range())
        )

    def beat_strength(self, audio: Audio, options: Options) -> tuple[Doubles, Floats]:
        """Times within the options' window, and at each a value from 0 to 1."""
        features = self.features(audio, options)
        times, values = self._strength(features, self.name)
        inside = (times >= options.start) & (times < min(options.stop, features.duration))
        return times[inside], values[inside]

    def find_bars(self, audio: Audio, beats: Doubles, options: Options) -> Result:
        """For a caller's beats. Only where `finds_bars` is true."""
        if self._bars is None:
            raise ValueError(f"{self.name} finds no bars")
        return self._bars(self.features(audio, options), self.name, beats, options)
