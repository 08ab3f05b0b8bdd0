"""The stored networks. Each has two files in `weights/`.

NAME.safetensors holds the arrays by name in half precision, and as metadata the network's graph
and its provenance. An array may instead be in whole bytes, with a second one that holds each row's
step. The format is read here by hand, because importing a library would take longer than tracking
a song.
NAME.json holds the settings that were fitted to those weights, and their validation scores.
"""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..features.kinds import KINDS
from .graph import Graph

WEIGHTS = os.path.join(os.path.dirname(__file__), "weights")  # noqa: PTH118, PTH120 (slow import)
BARS = "-bars"  # after a detector's name, for its bar network, which has no settings of its own
VALIDATION = "validation"  # the key of the scores among the settings
UNSURE_BELOW = "unsure_below"  # the key of `auto`'s threshold among the scores
METADATA = "__metadata__"  # its key in the header
GRAPH = "graph"  # its key in the metadata
LENGTH_BYTES = 8  # the header's length, before the header
DTYPE, DTYPE_NAME = np.dtype("<f2"), "F16"
BYTE_DTYPE, BYTE_DTYPE_NAME = np.dtype("i1"), "I8"
STEPS = ".steps"  # after the name of an array in bytes

_Shapes = Mapping[str, tuple[int, ...]]


class Scores(NamedTuple):
    """Means over the validation clips, by mir_eval."""

    beat_f: float
    cmlt: float
    amlt: float
    downbeat_f: float  # of the clips that have bars
    clips: int


def weights_path(name: str, folder: str = WEIGHTS) -> str:
    return f"{folder}/{name}.safetensors"


def settings_path(name: str, folder: str = WEIGHTS) -> str:
    return f"{folder}/{name}.json"


def _read_file(path: str | os.PathLike[str]) -> tuple[dict[str, Any], memoryview]:
    import json

    with open(path, "rb") as file:  # noqa: PTH123 (slow import)
        data = file.read()
    end = LENGTH_BYTES + int.from_bytes(data[:LENGTH_BYTES], "little")
    try:
        return dict(json.loads(data[LENGTH_BYTES:end])), memoryview(data)[end:]
    except (ValueError, TypeError):
        raise ValueError(f"{path}: is not a safetensors file") from None


def read_network(path: str | os.PathLike[str]) -> tuple[Graph, dict[str, Floats]]:
    """The graph and its arrays by name. Raises ValueError unless they fit each other."""
    import json

    header, data = _read_file(path)
    try:
        graph = Graph.from_dict(json.loads(header[METADATA][GRAPH]))
        graph.check(*KINDS[graph.kind].inputs(graph.on_beats))
    except KeyError as error:
        raise ValueError(f"{path}: has no usable graph: {error} is missing or unknown") from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: has no usable graph: {error}") from None
    return graph, _arrays(path, header, data, graph.weight_shapes())


def read_weights(path: str | os.PathLike[str], shapes: _Shapes) -> dict[str, Floats]:
    """The arrays by name. Raises ValueError unless they are exactly those of `shapes`."""
    return _arrays(path, *_read_file(path), shapes)


def _arrays(
    path: str | os.PathLike[str], header: dict[str, Any], data: memoryview, shapes: _Shapes
) -> dict[str, Floats]:
    if extra := {name.removesuffix(STEPS) for name in header} - shapes.keys() - {METADATA}:
        raise ValueError(f"{path}: holds {min(extra)}, which the network does not have")

    def array(name: str, shape: tuple[int, ...]) -> Floats:
        if name not in header:
            raise ValueError(f"{path}: lacks {name}")
        in_bytes = name + STEPS in header
        dtype, dtype_name = (BYTE_DTYPE, BYTE_DTYPE_NAME) if in_bytes else (DTYPE, DTYPE_NAME)
        found, wanted = (header[name]["dtype"], header[name]["shape"]), (dtype_name, list(shape))
        if found != wanted:
            raise ValueError(f"{path}: {name} is {found}, where the network needs {wanted}")
        stored = data[slice(*header[name]["data_offsets"])]
        if len(stored) != dtype.itemsize * math.prod(shape):
            raise ValueError(f"{path}: {name} is cut short")
        values = np.frombuffer(stored, dtype).astype(np.float32).reshape(shape)
        return values * array(name + STEPS, (*shape[:-1], 1)) if in_bytes else values

    return {name: array(name, shape) for name, shape in shapes.items()}


def read_provenance(path: str | os.PathLike[str]) -> dict[str, str]:
    """What the weights were made from: data, run, seed and commit."""
    return {k: v for k, v in _read_file(path)[0].get(METADATA, {}).items() if k != GRAPH}


def _read_json(name: str, folder: str = WEIGHTS) -> dict[str, Any]:
    import json

    with open(settings_path(name, folder), encoding="utf-8") as file:  # noqa: PTH123 (slow import)
        return dict(json.load(file))


def read_settings(name: str, folder: str = WEIGHTS) -> dict[str, Any]:
    stored = _read_json(name, folder).items()
    return {k: tuple(v) if isinstance(v, list) else v for k, v in stored if k != VALIDATION}


@functools.cache
def validation_scores(name: str) -> Scores:
    """Of a detector, or of its live network, such as "tbd-live". The weights are not loaded."""
    stored = _read_json(name)[VALIDATION]
    return Scores(*(stored[field] for field in Scores._fields))


@functools.cache
def unsure_below(detector: str) -> float:
    """The threshold of `auto`, under which the best detector gained enough on validation data."""
    return float(_read_json(detector)[VALIDATION][UNSURE_BELOW])
