"""The line that shows how far a command has come through a collection."""

from __future__ import annotations

from typing import NoReturn

from tqdm import tqdm

_RATE_SMOOTHING = 0.05  # the weight of the newest step in the rate shown; files differ in length


def progress_bar(done: int, waiting: int, hidden: bool) -> tqdm[NoReturn]:
    return tqdm(
        total=done + waiting, initial=done, unit="file", smoothing=_RATE_SMOOTHING, disable=hidden
    )
