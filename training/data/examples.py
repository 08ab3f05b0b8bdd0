"""Make the examples: each an encoded file and a JSON file of labels, seeded by its name alone.

An example is kept for as long as its source and the code that made it stay the same, so a stopped
run goes on where it was.
"""

from __future__ import annotations

import dataclasses
import json
import multiprocessing
import zlib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soxr

from . import effects
from .encode import Encoding, random_aac, random_encoding

SECONDS = 20.0  # of an excerpt or a rendering
AAC_SHARE = 0.15  # of the training examples


class Take(NamedTuple):
    """Music before it is varied and encoded."""

    samples: np.ndarray
    rate: int
    beats: np.ndarray = np.zeros(0)
    positions: np.ndarray = np.zeros(0, int)
    speed: float = 1.0
    start: float = 0.0
    notes: dict[str, Any] | None = None  # that go into its labels
    rendered: bool = False  # it is dry, and needs more of a room than a recording
    centred: bool = False  # it has no stereo image, and is not given one


Encode = Callable[[np.random.Generator], Encoding]


def any_format(rng: np.random.Generator) -> Encoding:
    return random_aac(rng) if rng.random() < AAC_SHARE else random_encoding(rng)


class Item(NamedTuple):
    """One example that a data set asks for."""

    source: Path  # examples of one source are the same music
    variant: int
    play: Callable[[np.random.Generator], Take]
    # Without this, the example is not varied, and is encoded by lame at 128 kbit/s.
    encode: Encode | None = any_format
    stem: str = ""  # of its name, where that of the source is not unique


class Job(NamedTuple):
    item: Item
    out: Path
    inputs: str  # the digest of its sources and of the code


def make(job: Job) -> None:
    item = job.item
    rng = np.random.default_rng(zlib.crc32(f"{job.out.parent.name}/{job.out.name}".encode()))
    take = item.play(rng)
    samples = take.samples.reshape(len(take.samples), -1)[:, :2].astype(np.float32)
    encoding = item.encode(rng) if item.encode else Encoding(channels=samples.shape[1])
    if encoding.channels == 1:
        samples = (samples[:, :1] + samples[:, -1:]) / 2
    if take.rate * take.speed != encoding.rate:
        samples = soxr.resample(samples, take.rate * take.speed, encoding.rate, "MQ")
    if samples.shape[1] < encoding.channels:
        dual = take.centred or rng.random() < 0.1
        samples = samples[:, [0, 0]] if dual else effects.widen(samples[:, 0], encoding.rate, rng)
    if item.encode:
        samples = effects.vary(samples, encoding.rate, rng, rendered=take.rendered)
    delay = encoding.write(samples, job.out.with_suffix(encoding.suffix))
    labels: dict[str, Any] = {
        "inputs": job.inputs,
        "suffix": encoding.suffix,
        "source": f"{item.source.parent.name}/{item.source.name}",
        "start": take.start,
        "speed": take.speed,
        "delay": delay,
        "encoding": dataclasses.asdict(encoding),
        **(take.notes or {}),
        "beats": (take.beats / take.speed + delay).round(4).tolist(),
        "positions": take.positions.tolist(),
    }
    job.out.write_text(json.dumps(labels))


def _is_made(job: Job) -> bool:
    return job.out.exists() and json.loads(job.out.read_text()).get("inputs") == job.inputs


def make_examples(jobs: Collection[Job], processes: int | None = None) -> None:
    """Also removes what else lies in the jobs' folders, so that no stale example is loaded."""
    stems = {job.out.with_suffix("") for job in jobs}
    for folder in {stem.parent for stem in stems}:
        folder.mkdir(parents=True, exist_ok=True)
        for path in folder.iterdir():
            if path.with_suffix("") not in stems:
                path.unlink()
    wanted = [job for job in jobs if not _is_made(job)]
    with multiprocessing.Pool(processes) as pool:
        for done, _ in enumerate(pool.imap_unordered(make, wanted), 1):
            if done % 100 == 0:
                print(f"{done} of {len(wanted)} examples", flush=True)
