"""Beat tracking that reads MP3 and AAC bitstreams instead of decoding them. Start with `detect`."""

import importlib
from typing import TYPE_CHECKING

try:
    from . import mp3
    from .api import beat_strength, detect, detect_samples, find_bars, induce, plan
except ModuleNotFoundError as error:
    if not (error.name or "").startswith("beatscale."):
        raise
    raise ImportError(
        f"beatscale's compiled extensions are not built in {__path__[0]}. In the checkout, run "
        "`python -m pip install -e .`; or start Python elsewhere to use an installed copy."
    ) from None
from .core.forks import guard_forks as _guard_forks
from .core.version import VERSION
from .errors import BeatscaleError, FormatError, LimitError
from .probe import Estimate, Plan
from .result import Piece, Result, Segment

if TYPE_CHECKING:
    from .batch import detect_many
    from .concealment import conceal
    from .formats.evaluation import evaluate
    from .formats.exports import export
    from .live.beat import Beat
    from .live.tracker import Tracker
    from .tags.store import read_tag, write_tag

_guard_forks()

__version__ = VERSION
__all__ = [
    "Beat",
    "BeatscaleError",
    "Estimate",
    "FormatError",
    "LimitError",
    "Piece",
    "Plan",
    "Result",
    "Segment",
    "Tracker",
    "beat_strength",
    "conceal",
    "detect",
    "detect_many",
    "detect_samples",
    "evaluate",
    "export",
    "find_bars",
    "induce",
    "mp3",
    "plan",
    "read_tag",
    "write_tag",
]
# Loaded on first use: `detect` needs none of these, and its start-up counts.
_MODULES = {
    "Beat": ".live.beat",
    "Tracker": ".live.tracker",
    "conceal": ".concealment",
    "detect_many": ".batch",
    "evaluate": ".formats.evaluation",
    "export": ".formats.exports",
    "read_tag": ".tags.store",
    "write_tag": ".tags.store",
}

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of them

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
