"""Make the examples: each an MP3 and a JSON file of labels, seeded by its name alone.

An example that exists is kept, so a stopped run goes on where it was.
"""

from __future__ import annotations

import dataclasses
import json
import multiprocessing
import subprocess
import tarfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile
import soxr

from . import beatless, compose, effects, sources, synth
from .encode import Encoding, random_encoding

ANNOTATED_VARIANTS = 7
VALIDATION_VARIANTS = 3
SOUNDTRACK_EXCERPTS = 2
COUNTS = {
    "groove": 700,
    "pop909": 180,
    "openmsx": 50,
    "clicks": 70,
    "beatless": 80,
    "validation_beatless": 30,
}
SECONDS = 20.0
RENDERED = ("groove", "pop909", "openmsx")


class Job(NamedTuple):
    kind: str
    source: Path
    variant: int
    out: Path


class Take(NamedTuple):
    samples: np.ndarray
    rate: int
    beats: np.ndarray = np.zeros(0)
    positions: np.ndarray = np.zeros(0, int)
    speed: float = 1.0
    start: float = 0.0


def _recorded(job: Job, rng: np.random.Generator) -> Take:
    if job.kind == "soundtrack":
        info = soundfile.info(job.source)
        start = (job.variant + rng.random()) / SOUNDTRACK_EXCERPTS * (info.duration - SECONDS)
        first, count = int(start * info.samplerate), int(SECONDS * info.samplerate)
        samples, rate = soundfile.read(job.source, count, first, dtype="float32")
        return Take(samples, rate, speed=np.exp(rng.uniform(-0.15, 0.15)), start=first / rate)
    samples, rate = soundfile.read(job.source, dtype="float32")
    spread = 0.22 if job.kind == "annotated" else 0.06 * (job.variant > 0)
    labels = sources.read_beats(job.source.with_suffix(".beats"))
    return Take(samples, rate, *labels, speed=np.exp(rng.uniform(-spread, spread)))


def _generated(job: Job, rng: np.random.Generator) -> Take:
    if job.kind.endswith("beatless"):
        return Take(beatless.beatless(rng, SECONDS), synth.RATE)
    if job.kind == "clicks":
        samples, beats, positions = beatless.clicks(rng, SECONDS)
        return Take(samples, synth.RATE, beats, positions)
    while True:  # some grooves fail to compile, and some excerpts are empty
        try:
            if job.kind == "pop909":
                score = compose.pop909(rng, SECONDS, job.source / f"{rng.integers(1, 910):03}")
            else:
                score = getattr(compose, job.kind)(rng, SECONDS)
        except subprocess.CalledProcessError:
            continue
        if len(score.notes) > 30 and 16 < len(score.beats) < 73:
            score = score.humanised(rng)
            return Take(synth.render(score, rng, SECONDS), synth.RATE, score.beats, score.positions)


def _make(job: Job) -> None:
    rng = np.random.default_rng(zlib.crc32(f"{job.kind}/{job.out.name}".encode()))
    take = (_generated if job.kind in COUNTS else _recorded)(job, rng)
    plain = job.kind == "validation" and job.variant == 0  # as the test clips are encoded
    encoding = Encoding(channels=1) if plain else random_encoding(rng)
    samples = take.samples.reshape(len(take.samples), -1)[:, :2].astype(np.float32)
    if encoding.channels == 1:
        samples = samples.mean(axis=1, keepdims=True)
    samples = soxr.resample(samples, take.rate * take.speed, encoding.rate, "MQ")
    if samples.shape[1] < encoding.channels:
        dual = job.kind.endswith(("clicks", "beatless")) or rng.random() < 0.1
        samples = samples[:, [0, 0]] if dual else effects.widen(samples[:, 0], encoding.rate, rng)
    if not plain:
        samples = effects.vary(samples, encoding.rate, rng, job.kind in RENDERED)
    delay = encoding.write(samples, job.out.with_suffix(".mp3"))
    labels: dict[str, Any] = {
        "source": f"{job.source.parent.name}/{job.source.name}",
        "start": take.start,
        "speed": take.speed,
        "delay": delay,
        "encoding": dataclasses.asdict(encoding),
        "beats": (take.beats / take.speed + delay).round(4).tolist(),
        "positions": take.positions.tolist(),
    }
    job.out.write_text(json.dumps(labels))


def _jobs(corpus: Path, work: Path) -> list[Job]:
    pop909 = work / "pop909" / "POP909"
    if not pop909.exists():
        with tarfile.open(corpus / "pop909-midi.tar.xz") as archive:
            archive.extractall(work, filter="data")
    plan = [(kind, pop909 if kind == "pop909" else Path(kind), n) for kind, n in COUNTS.items()]
    for clip in sorted((corpus / "train").glob("*.opus")):
        if not np.diff(sources.read_beats(clip.with_suffix(".beats"))[0]).all():
            continue  # one clip's beats are all 0
        if sources.is_validation(clip.stem):
            plan.append(("validation", clip, VALIDATION_VARIANTS))
        else:
            plan.append(("annotated", clip, ANNOTATED_VARIANTS))
    plan += [("soundtrack", t, SOUNDTRACK_EXCERPTS) for t in sources.fetch_soundtracks(work)]
    jobs = []
    for kind, source, count in plan:
        folder = work / "examples" / kind
        folder.mkdir(parents=True, exist_ok=True)
        prefix = f"{source.parent.name}-" if kind == "soundtrack" else ""
        stem = (prefix + source.stem).replace(".", "_")
        jobs += [Job(kind, source, v, folder / f"{stem}-{v}.json") for v in range(count)]
    return sorted(jobs, key=lambda job: job.kind == "soundtrack")  # labelled last, so made last


def make_examples(corpus: Path, work: Path) -> None:
    jobs = [job for job in _jobs(corpus, work) if not job.out.exists()]
    with multiprocessing.Pool() as pool:
        for done, _ in enumerate(pool.imap_unordered(_make, jobs), 1):
            if done % 100 == 0:
                print(f"{done} of {len(jobs)} examples", flush=True)
