"""All that training makes for one detector: its networks and the settings fitted to them."""

from __future__ import annotations

import functools
from typing import NamedTuple

from ..network import store
from ..network.model import Network
from ..tracking.level import Judge, read_judge
from ..tracking.settings import Settings


class Model(NamedTuple):
    detector: str
    network: Network
    judge: Judge
    settings: Settings


def read_model(detector: str, folder: str) -> Model:
    """A training run's folder has the same files as the package's."""
    network = Network(store.weights_path(detector, folder))
    settings = Settings(**store.read_settings(detector, folder))
    return Model(detector, network, read_judge(detector, folder), settings)


@functools.cache
def installed(detector: str) -> Model:
    return read_model(detector, store.WEIGHTS)
