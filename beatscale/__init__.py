"""Beat tracking that reads an MP3's bitstream instead of decoding it. Start with `detect`."""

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
from .errors import BeatscaleError, FormatError, LimitError
from .probe import Estimate, Plan
from .result import Result, Segment

__version__ = "0.1.0"
__all__ = [
    "BeatscaleError",
    "Estimate",
    "FormatError",
    "LimitError",
    "Plan",
    "Result",
    "Segment",
    "beat_strength",
    "detect",
    "detect_samples",
    "find_bars",
    "induce",
    "mp3",
    "plan",
]
