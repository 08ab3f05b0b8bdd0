"""Train the judge of the metrical level, which `beatscale.tracking.level` runs.

It sees the training examples folded at their true beats and at other levels. It takes nothing from
the detector's network, which has seen those examples and would seem infallible on them.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from beatscale.core.options import MAX_BPM, MIN_BPM
from beatscale.tracking.fold import fold_excerpts
from beatscale.tracking.level import JUDGE_SHAPES, SUBDIVISIONS, Judge

from .example import Example
from .scoring import true_tempo

# Those whose levels are true; the soundtracks' are a model's.
KINDS = (
    "annotated", "machine", "drummer", "groove", "pop909", "lieder", "jazz", "folk", "arranged",
)  # fmt: skip
# To the true tempo: all that a right or a wrong first choice is held against.
RATIOS = np.array([1, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 4 / 3, 3 / 2, 2, 3])
MARGIN = 1.1  # the ratio by which a wrong level may lie outside the default range
SEED, STEPS, BATCH, RATE, DECAY = 0, 600, 128, 0.01, 0.1
NOISE = 0.3  # standard deviations added to each measure, so that no one of them is relied on
SUBDIVISION_WEIGHT = 0.5
RECORDING_WEIGHT = 3  # against a rendering, since only recordings sound like users' music
UNLABELLED = -100  # a class that cross_entropy passes over


def _table(examples: Sequence[Example]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each excerpt: [level, measure], which levels compete, and the subdivision's class."""
    rows = []
    for example in examples:
        tempi, features = true_tempo(example) * RATIOS, example.features
        compete = (tempi > MIN_BPM / MARGIN) & (tempi < MAX_BPM * MARGIN) | (RATIOS == 1)
        known = example.notes.get("subdivision")
        parts = UNLABELLED if known is None else SUBDIVISIONS.index(known or None)
        folded = fold_excerpts(features, example.beats, RATIOS.tolist(), 1)
        copies = RECORDING_WEIGHT if known is None else 1
        rows += [(measures, compete, parts) for measures in folded] * copies
    measures, competing, classes = map(np.array, zip(*rows, strict=True))
    return measures, competing, classes


def train_judge(examples: Sequence[Example]) -> Judge:
    measures, compete, classes = _table(examples)
    mean, spread = measures[compete].mean(axis=0), measures[compete].std(axis=0) + 0.01
    inputs = torch.from_numpy((measures - mean) / spread)
    masks, targets = torch.from_numpy(compete), torch.from_numpy(classes)
    torch.set_num_threads(1)
    torch.manual_seed(SEED)
    hidden, output = (torch.nn.Linear(rows - 1, units) for rows, units in JUDGE_SHAPES.values())
    optimiser = torch.optim.AdamW([*hidden.parameters(), *output.parameters()], weight_decay=DECAY)
    for step in range(STEPS):
        chosen = torch.randint(len(inputs), (BATCH,))
        batch = inputs[chosen]
        verdicts = output(hidden(batch + NOISE * torch.randn_like(batch)).relu())
        scores = verdicts[:, :, 0].masked_fill(~masks[chosen], -torch.inf)
        parts = functional.cross_entropy(verdicts[:, 0, 1:], targets[chosen], reduction="sum")
        loss = -scores.log_softmax(1)[:, 0].mean() + SUBDIVISION_WEIGHT * parts / BATCH
        optimiser.param_groups[0]["lr"] = RATE * (1 - step / STEPS)
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
    first, last = (torch.vstack([x.weight.T, x.bias]).detach().numpy() for x in (hidden, output))
    first[:-1] /= spread[:, None]
    first[-1] -= mean @ first[:-1]
    return Judge(first, last)
