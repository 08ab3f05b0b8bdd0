"""The frame grid: features of every codec and sample rate are brought onto it."""

from ._native import FRAME_SAMPLES, GRID_SAMPLE_RATE, GROUP

__all__ = ["FRAME_RATE", "GROUP"]

FRAME_RATE = GRID_SAMPLE_RATE / FRAME_SAMPLES  # frames a second: 76.6
