"""Write what `beatscale.network.store` reads."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from beatscale.network import store
from beatscale.network.graph import Graph


def write_weights(
    path: str | os.PathLike[str], arrays: Mapping[str, np.ndarray], provenance: Mapping[str, str]
) -> None:
    header: dict[str, object] = {store.METADATA: dict(provenance)}
    data = b""
    for name, values in arrays.items():
        in_bytes = values.dtype == store.BYTE_DTYPE
        start, data = (
            len(data),
            data + (values if in_bytes else values.astype(store.DTYPE)).tobytes(),
        )
        dtype = store.BYTE_DTYPE_NAME if in_bytes else store.DTYPE_NAME
        header[name] = {"dtype": dtype, "shape": values.shape, "data_offsets": [start, len(data)]}
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % store.LENGTH_BYTES)  # so that the arrays are aligned
    Path(path).write_bytes(len(text).to_bytes(store.LENGTH_BYTES, "little") + text + data)


def in_bytes(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """At half the size: each row of a layer's weights in 255 even steps. Biases stay."""
    packed = dict(arrays)
    for name, values in arrays.items():
        if values.ndim > 1:
            steps = (np.abs(values).max(axis=-1, keepdims=True) / 127 + 1e-7).astype(store.DTYPE)
            packed[name] = np.rint(values / steps).clip(-127, 127).astype(store.BYTE_DTYPE)
            packed[name + store.STEPS] = steps
    return packed


def write_network(
    path: Path, graph: Graph, arrays: Mapping[str, np.ndarray], provenance: Mapping[str, str]
) -> None:
    stored_graph = json.dumps(graph.to_dict(), separators=(",", ":"))
    write_weights(path, arrays, {**provenance, store.GRAPH: stored_graph})


def read_json(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_text())) if path.exists() else {}


def update_json(path: Path, changes: Mapping[str, object]) -> None:
    """Replace the given keys, and keep the others."""
    path.write_text(json.dumps({**read_json(path), **changes}, indent=2) + "\n")
