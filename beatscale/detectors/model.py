"""All that training makes for one detector: its networks and the settings fitted to them."""

from __future__ import annotations

import functools
from typing import NamedTuple

from ..network import store
from ..network.bars import BarNetwork
from ..network.model import Network
from ..tracking.settings import Settings


class Model(NamedTuple):
    detector: str
    network: Network
    bar_network: BarNetwork
    settings: Settings


def read_model(detector: str, folder: str) -> Model:
    """A training run's folder has the same files as the package's."""
    network = Network(store.weights_path(detector, folder))
    settings = Settings(**store.read_settings(detector, folder))
    bar_network = BarNetwork(store.weights_path(detector + store.BARS, folder))
    return Model(detector, network, bar_network, settings)


@functools.cache
def installed(detector: str) -> Model:
    return read_model(detector, store.WEIGHTS)
