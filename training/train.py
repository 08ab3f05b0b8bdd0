"""Train one named run into its own folder."""

from __future__ import annotations

import subprocess
from pathlib import Path

import numpy as np
import torch

from beatscale.features.kinds import Kind
from beatscale.network.graph import Graph
from beatscale.network.store import BARS, read_network

from . import dataset, fit, sets
from .cache import code, digest
from .example import Example
from .models import SHAPES
from .network import Network
from .pools import pool
from .run import DESCRIPTION, LIVE, Run, Saved, check_name, find, installed, run_folder, writing
from .store import read_json

HELD_OUT = "validation"  # the set on which the loss is shown along the way


def _commit() -> str:
    """Of the training code, marked "-dirty" if it has been edited since."""
    command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def _provenance(run: Run, pools: dict[str, list[Example]]) -> dict[str, str]:
    data = (f"{name}: {len(pools[name])} examples, share {run.shares[name]:g}" for name in pools)
    return {
        "data": "; ".join(data),
        "run": f"{run.steps} steps, rate {run.rate}, dropout {run.dropout}, "
        f"parent {run.parent or 'none'}, teacher {run.teacher or 'none'}",
        "seed": str(run.seed),
        "commit": _commit(),
        "libraries": f"torch {torch.__version__}, numpy {np.__version__}",
    }


def _graph(run: Run, parent: Saved | None, kind: Kind) -> Graph:
    if parent is None:
        return SHAPES[str(run.shape)](kind)
    graph = read_network(parent.weights)[0]._replace(kind=kind.name)
    try:
        graph.check(*kind.inputs(graph.on_beats))
    except ValueError:
        raise SystemExit(f"{parent.name} cannot hear the rows of {run.detector}") from None
    return graph


def _check(run: Run) -> None:
    check_name(run.name)
    if (run.shape is None) == (run.parent is None) or run.parent == run.name:
        raise SystemExit("a run needs either a shape, or another run as its parent")
    if others := run.shares.keys() - sets.names(sets.TRAINS):
        raise SystemExit(f"{min(others)} is no data set for training")


def _base(work: Path, run: Run, parent: Saved | None, stem: str) -> Saved:
    if run.base is None:
        return parent if parent and parent.stem == stem else installed(stem)
    if run.base == run.name or (base := find(work, run.base)).stem != stem:
        raise SystemExit(f"the base of {run.name} must be another run of {stem}")
    return base


def train(work: Path, run: Run, threads: int = 1, device: str = "cpu") -> list[float]:
    """Returns the loss at each step. Takes none if the run is there, and was made from the same
    settings, data, parent and code."""
    _check(run)
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    parent = find(work, run.parent) if run.parent else None
    graph = _graph(run, parent, dataset.load(work, HELD_OUT, run.detector)[0].features.kind)
    stem, folder = run.detector + LIVE * graph.causal, run_folder(work, run.name)
    saved, base = (
        Saved(run.name, stem, folder, BARS * graph.on_beats),
        _base(work, run, parent, stem),
    )
    pools = {name: pool(work, name, run, graph, base) for name in run.shares}
    data = [dataset.digest_of(examples) for examples in pools.values()]
    # The package's files are left out, or installing a run would make it stale.
    rest = base.files() if base.folder.is_relative_to(work / "runs") else []
    inputs = digest(run, graph, parent and parent.weights, code(fit.__name__), *data, *rest)
    if read_json(folder / DESCRIPTION).get("inputs") == inputs:
        return []

    print(run.name, {name: len(examples) for name, examples in pools.items()}, flush=True)
    saved.folder.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(run.seed)
    network = Network(graph, run.dropout)
    if parent:
        network.load(parent.weights)
    held_out = dataset.load(work, HELD_OUT, stem)
    checkpoint = saved.folder / f"checkpoint-{inputs}.pt"
    losses = fit.fit(run, network.to(device), pools, held_out, checkpoint)

    with writing(saved, base, {"inputs": inputs, **run._asdict()}):
        network.export(saved.weights, _provenance(run, pools))
    checkpoint.unlink(missing_ok=True)
    return losses
