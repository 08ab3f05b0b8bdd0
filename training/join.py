"""Join the networks of several runs into one that gives the mean of their outputs.

Networks that were trained apart make different mistakes. Their layers run side by side in one
graph, so the package needs to know nothing of it. Runs that went on from one another may instead be
blended: the mean of their weights is steadier than any one of them, and costs no time.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from beatscale.core.arrays import Floats
from beatscale.network.graph import FRAMES, HARMONY, Graph, LayerShape
from beatscale.network.store import read_network, read_provenance

from .run import Saved, check_name, find, run_folder, writing
from .store import write_network

Stored = tuple[Graph, dict[str, Floats]]


def _renamed(layer: LayerShape, prefix: str) -> LayerShape:
    source = layer.source if layer.source in (FRAMES, HARMONY) else prefix + layer.source
    adds_to = layer.adds_to and prefix + layer.adds_to
    return layer._replace(name=prefix + layer.name, source=source, adds_to=adds_to)


def _side_by_side(networks: Sequence[Stored]) -> Stored:
    entries: list[LayerShape] = []  # these come first, since the inputs are made a tile at a time
    others, arrays = [], {}
    outputs: tuple[str, ...] = ()  # of the network before, to which this one's are added
    for index, (graph, own) in enumerate(networks):
        prefix = f"{index}-"
        first_block = next(i for i, layer in enumerate(graph.layers) if layer.dilation)
        layers = [_renamed(layer, prefix) for layer in graph.layers]
        sums = dict(zip([prefix + x for x in graph.outputs], outputs, strict=bool(outputs)))
        entries += layers[:first_block]
        others += [x._replace(adds_to=sums.get(x.name, x.adds_to)) for x in layers[first_block:]]
        for key, values in own.items():
            is_output = key.partition(".")[0] in graph.outputs
            arrays[prefix + key] = values / np.float32(len(networks)) if is_output else values
        outputs = tuple(prefix + output for output in graph.outputs)
    return graph._replace(layers=(*entries, *others), outputs=outputs), arrays


def _blended(networks: Sequence[Stored]) -> Stored:
    graph, first = networks[0]
    if any(other != graph for other, _ in networks):
        raise SystemExit("only networks of one shape can be blended")
    return graph, {key: np.mean([own[key] for _, own in networks], axis=0) for key in first}


def join(
    work: Path, name: str, members: Sequence[str], base: str | None = None, blend: bool = False
) -> None:
    """The rest of the model is that of the run `base`, or else of the first member."""
    check_name(name)
    runs = [find(work, member) for member in members]
    rest = find(work, base or members[0])
    if (
        name in (*members, base)
        or {(x.stem, x.part) for x in runs} != {(rest.detector, runs[0].part)}
        or rest.is_live
    ):
        raise SystemExit("the members must be other runs of one detector's beat or bar network")
    networks = [read_network(run.weights) for run in runs]
    joined, arrays = (_blended if blend else _side_by_side)(networks)
    made = [read_provenance(run.weights) for run in runs]
    provenance = {key: " | ".join(one.get(key, "") for one in made) for key in made[0]}
    saved = Saved(name, runs[0].stem, run_folder(work, name), runs[0].part)
    with writing(saved, rest, {"members": list(members), "base": base, "blend": blend}):
        write_network(saved.weights, joined, arrays, provenance)
