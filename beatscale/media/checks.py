"""Refuse audio that is past one of the stated limits."""

from ..core import limits
from ..errors import FormatError, LimitError


def check_duration(name: str, seconds: float) -> None:
    if seconds > limits.MAX_SECONDS:
        hours = limits.MAX_SECONDS / 3600
        raise LimitError(f"{name}: longer than the limit of {hours:g} hours of audio")


def check_format(name: str, rate: float, channels: int) -> None:
    if not limits.MIN_SAMPLE_RATE <= rate <= limits.MAX_SAMPLE_RATE:
        raise LimitError(
            f"{name}: the sample rate of {rate:g} Hz is outside the limits of "
            f"{limits.MIN_SAMPLE_RATE:,} to {limits.MAX_SAMPLE_RATE:,} Hz"
        )
    if channels > limits.MAX_CHANNELS:
        raise LimitError(f"{name}: {channels} channels, over the limit of {limits.MAX_CHANNELS}")
    if channels < 1:
        raise FormatError(f"{name}: has no channels")


def check_breaks(name: str, count: int) -> None:
    if count > limits.MAX_BREAKS:
        raise LimitError(
            f"{name}: more than the limit of {limits.MAX_BREAKS:,} tags, "
            "holes and changes of format"
        )
