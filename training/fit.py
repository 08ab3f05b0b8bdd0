"""Fit one network. A run is seeded, and goes on from its checkpoint if it was stopped."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from . import bar_batches, batches, causal
from .example import Example
from .muon import Muon
from .network import Network
from .run import Run

CHECKPOINT_STEPS = 500
WARM_UP_STEPS = 100
BAR_WEIGHT = 2.0  # more for the downbeat output at every beat, in a run for bars


def _chances(pools: dict[str, list[Example]], shares: dict[str, float]) -> np.ndarray:
    parts = []
    for name, pool in pools.items():
        # Between equal chances per clip and per second: long clips repeat themselves.
        weights = np.sqrt([len(example.features.rows) for example in pool])
        parts.append(shares[name] * weights / weights.sum())
    chances = np.concatenate(parts)
    return np.asarray(chances / chances.sum())


def fit(
    run: Run,
    network: Network,
    pools: dict[str, list[Example]],
    held_out: list[Example],
    checkpoint: Path,
) -> list[float]:
    """Train `network` in place. Returns the loss at each step that this call took."""
    on_frames = causal.losses if network.graph.causal else batches.losses
    measure: Callable[..., Tensor] = bar_batches.losses
    if not network.graph.on_beats:
        measure = functools.partial(on_frames, bar_weight=BAR_WEIGHT * run.for_bars)
    matrices = [p for p in network.parameters() if p.ndim == 2 and p is not network.head.weight]
    others = [p for p in network.parameters() if p.ndim == 1 or p is network.head.weight]
    optimisers = [
        Muon(matrices, run.rate, 0.03),
        torch.optim.AdamW(others, weight_decay=0, fused=True),
    ]
    parts, first = [network, *optimisers], 0
    if checkpoint.exists():
        first, states = torch.load(checkpoint, map_location=network.device)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)

    examples = [example for pool in pools.values() for example in pool]
    chances = _chances(pools, run.shares)
    even = np.full(len(held_out), 1 / len(held_out))
    started, losses = time.monotonic(), []
    for step in range(first, run.steps):
        rng = np.random.default_rng([run.seed, run.steps, step])
        torch.manual_seed(rng.integers(1 << 32))
        warm_up = (step + 1) / min(WARM_UP_STEPS, run.steps / 4)
        schedule = min(warm_up, 1, (run.steps - step) / (0.7 * run.steps))
        with torch.autocast(network.device.type, torch.bfloat16, enabled=run.bfloat16):
            loss = measure(network.train(), examples, chances, rng)
        network.zero_grad()
        loss.sum().backward()
        for optimiser, rate in zip(optimisers, (run.rate, run.rate / 5), strict=True):
            optimiser.param_groups[0]["lr"] = rate * schedule
            optimiser.step()
        losses.append(loss.detach().cpu().numpy())
        if (step + 1) % CHECKPOINT_STEPS == 0:
            with torch.no_grad():
                rng = np.random.default_rng(0)
                checks = [measure(network.eval(), held_out, even, rng).cpu() for _ in range(8)]
            training, validation = (
                np.mean(x, axis=0).round(4) for x in (losses[-CHECKPOINT_STEPS:], checks)
            )
            seconds = time.monotonic() - started
            print(
                f"{run.name} {step + 1}: {training=!s} {validation=!s} {seconds:.0f} s", flush=True
            )
            partial = checkpoint.with_suffix(".part")
            torch.save((step + 1, [part.state_dict() for part in parts]), partial)
            partial.replace(checkpoint)
    return [float(loss.sum()) for loss in losses]
