"""Fit one network. A run is seeded, and goes on from its checkpoint if it was stopped."""

from __future__ import annotations

import functools
import subprocess
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from beatscale.network.causal import CAUSAL_GRAPHS
from beatscale.network.graph import Graph
from beatscale.network.shapes import GRAPHS

from . import causal
from .batches import draw
from .dataset import Example
from .network import Network

SEED = 0
CHECKPOINT_STEPS = 500
POSITIVE_WEIGHTS = torch.tensor([2.0, 4.0])  # beats and downbeats are rare among frames
TEMPO_WEIGHT = 0.02
BAR_WEIGHT = 2.0  # more for the downbeat output at every beat, in a run for bars


class Run(NamedTuple):
    name: str
    detector: str
    steps: int
    rate: float
    dropout: float
    shares: dict[str, float]  # of each kind of example in the batches
    parent: str | None = None  # the run whose weights it starts from
    teacher: str | None = None  # the run that labels what nobody has
    live: bool = False
    for_bars: bool = False  # a last run, which learns above all which beat is the first

    @property
    def graph(self) -> Graph:
        return (CAUSAL_GRAPHS if self.live else GRAPHS)[self.detector]


def weights_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.safetensors"


def _commit() -> str:
    """Of the training code, marked "-dirty" if it has been edited since."""
    command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def provenance(run: Run, pools: dict[str, list[Example]]) -> dict[str, str]:
    data = (f"{kind}: {len(pools[kind])} examples, share {run.shares[kind]:g}" for kind in pools)
    return {
        "data": "; ".join(data),
        "run": f"{run.steps} steps, rate {run.rate}, dropout {run.dropout}, "
        f"parent {run.parent or 'none'}, teacher {run.teacher or 'none'}",
        "seed": f"{SEED} for the first weights; each step is seeded by its number",
        "commit": _commit(),
        "libraries": f"torch {torch.__version__}, numpy {np.__version__}",
    }


class Muon(torch.optim.Optimizer):  # type: ignore[misc]
    """Momentum, orthogonalised. torch's own works in bfloat16, which is slow on most CPUs."""

    def __init__(self, matrices: list[Tensor], rate: float, decay: float) -> None:
        super().__init__(matrices, {"lr": rate, "decay": decay})

    def step(self) -> None:
        (group,) = self.param_groups
        by_shape: dict[tuple[int, ...], list[Tensor]] = {}
        for matrix in group["params"]:
            by_shape.setdefault(matrix.shape, []).append(matrix)
        for (rows, columns), matrices in by_shape.items():
            gradient = torch.stack([matrix.grad for matrix in matrices])
            momentum = self.state[matrices[0]].setdefault("momentum", torch.zeros_like(gradient))
            x = gradient.lerp(momentum.lerp_(gradient, 0.07), 0.93)
            x = x.mT if rows > columns else x
            x = x / (x.norm(dim=(1, 2), keepdim=True) + 1e-9)
            for _ in range(4):  # Newton-Schulz
                gram = x @ x.mT
                x = torch.baddbmm(
                    x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445
                )
            for matrix, update in zip(matrices, x.mT if rows > columns else x, strict=True):
                matrix.data.mul_(1 - group["lr"] * group["decay"]).sub_(update, alpha=group["lr"])


def losses(
    network: Network,
    examples: list[Example],
    chances: np.ndarray,
    rng: np.random.Generator,
    bar_weight: float = 0.0,
) -> Tensor:
    """The beat, downbeat and tempo losses on a random batch."""
    batch = draw(examples, chances, rng)
    logits, tempo = network(batch.frames, batch.harmony)
    weights = batch.known * (1 + (POSITIVE_WEIGHTS - 1) * batch.targets)
    weights[..., 1] *= 1 + bar_weight * batch.targets[..., 0]
    framewise = functional.binary_cross_entropy_with_logits(
        logits.reshape(batch.targets.shape), batch.targets, weights, reduction="none"
    )
    tempo_loss = -(tempo.log_softmax(2).mean(1) * batch.tempo).sum(1).mean()
    return torch.cat([framewise.mean((0, 1)), TEMPO_WEIGHT * tempo_loss[None]])


def _chances(pools: dict[str, list[Example]], shares: dict[str, float]) -> np.ndarray:
    parts = []
    for kind, pool in pools.items():
        # Between equal chances per clip and per second: long clips repeat themselves.
        weights = np.sqrt([len(example.features.rows) for example in pool])
        parts.append(shares[kind] * weights / weights.sum())
    chances = np.concatenate(parts)
    return np.asarray(chances / chances.sum())


def fit(
    run: Run, pools: dict[str, list[Example]], held_out: list[Example], folder: Path, inputs: str
) -> None:
    """`inputs` is the digest of all that the weights depend on."""
    made_from = {**provenance(run, pools), "inputs": inputs}
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(SEED)
    network = Network(run.graph, run.dropout)
    measure = functools.partial(
        causal.losses if run.live else losses, bar_weight=BAR_WEIGHT * run.for_bars
    )
    if run.parent:
        network.load(weights_path(folder, run.parent))
    matrices = [p for p in network.parameters() if p.ndim == 2 and p is not network.head.weight]
    others = [p for p in network.parameters() if p.ndim == 1 or p is network.head.weight]
    optimisers = [
        Muon(matrices, run.rate, 0.03),
        torch.optim.AdamW(others, weight_decay=0, fused=True),
    ]
    parts = [network, *optimisers]
    checkpoint, first = folder / f"{run.name}-{inputs}.pt", 0
    if checkpoint.exists():
        first, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)

    examples = [example for pool in pools.values() for example in pool]
    chances = _chances(pools, run.shares)
    even = np.full(len(held_out), 1 / len(held_out))
    started, recent = time.monotonic(), []
    for step in range(first, run.steps):
        torch.manual_seed(step)
        rng = np.random.default_rng([len(run.name), run.steps, step])
        schedule = min((step + 1) / 100, 1, (run.steps - step) / (0.7 * run.steps))
        loss = measure(network.train(), examples, chances, rng)
        network.zero_grad()
        loss.sum().backward()
        for optimiser, rate in zip(optimisers, (run.rate, run.rate / 5), strict=True):
            optimiser.param_groups[0]["lr"] = rate * schedule
            optimiser.step()
        recent.append(loss.detach())
        if (step + 1) % CHECKPOINT_STEPS == 0:
            with torch.no_grad():
                rng = np.random.default_rng(0)
                checks = [measure(network.eval(), held_out, even, rng) for _ in range(8)]
            training, validation = (
                torch.stack(x).mean(0).numpy().round(4) for x in (recent, checks)
            )
            seconds = time.monotonic() - started
            print(
                f"{run.name} {step + 1}: {training=!s} {validation=!s} {seconds:.0f} s", flush=True
            )
            torch.save(
                (step + 1, [part.state_dict() for part in parts]), checkpoint.with_suffix(".part")
            )
            (checkpoint.with_suffix(".part")).replace(checkpoint)
            recent.clear()
    network.export(weights_path(folder, run.name), made_from)
