"""Make the examples: each an encoded file and a JSON file of labels, seeded by its name alone.

An example is kept for as long as its source and the code that made it stay the same, so a stopped
run goes on where it was.
"""

from __future__ import annotations

import dataclasses
import functools
import json
import multiprocessing
import subprocess
import zlib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import mido
import numpy as np
import soundfile
import soxr

from ..cache import code, digest
from . import beatless, compose, drums, effects, jazz, lieder, pieces, sources, synth
from .encode import Encoding, random_aac, random_encoding
from .score import Score

SECONDS = 20.0
AAC_SHARE = 0.15  # of the training examples
SOUNDTRACK_EXCERPTS = 2
BPM = (46, 216)  # of a rendering; listeners would tap another level outside these


class Take(NamedTuple):
    samples: np.ndarray
    rate: int
    beats: np.ndarray = np.zeros(0)
    positions: np.ndarray = np.zeros(0, int)
    speed: float = 1.0
    start: float = 0.0
    notes: dict[str, Any] | None = None  # of a rendering


class Job(NamedTuple):
    kind: str
    play: Callable[[Job, np.random.Generator], Take]
    source: Path
    variant: int
    out: Path
    inputs: str  # the digest of its source and of the code


def _annotated(job: Job, rng: np.random.Generator) -> Take:
    samples, rate = soundfile.read(job.source, dtype="float32")
    spread = 0.22 if job.kind == "annotated" else 0.06 * (job.variant > 0)
    labels = sources.read_beats(job.source.with_suffix(".beats"))
    return Take(samples, rate, *labels, speed=np.exp(rng.uniform(-spread, spread)))


def _soundtrack(job: Job, rng: np.random.Generator) -> Take:
    info = soundfile.info(job.source)
    start = (job.variant + rng.random()) / SOUNDTRACK_EXCERPTS * (info.duration - SECONDS)
    first, count = int(start * info.samplerate), int(SECONDS * info.samplerate)
    samples, rate = soundfile.read(job.source, count, first, dtype="float32")
    return Take(samples, rate, speed=np.exp(rng.uniform(-0.15, 0.15)), start=first / rate)


def _beatless(_: Job, rng: np.random.Generator) -> Take:
    return Take(beatless.beatless(rng, SECONDS), synth.RATE)


def _clicks(_: Job, rng: np.random.Generator) -> Take:
    samples, beats, positions = beatless.clicks(rng, SECONDS)
    return Take(samples, synth.RATE, beats, positions)


def _piece(job: Job, rng: np.random.Generator) -> Take:
    score = pieces.read_piece(job.source)
    samples = synth.render(score, rng, score.beats[-1] + 3, drumless=0)
    notes = {"subdivision": score.subdivision(), "genre": pieces.genre(job.source)}
    return Take(samples, synth.RATE, score.beats, score.positions, notes=notes)


def _rendering(
    write: Callable[..., Score], material: tuple[object, ...], job: Job, rng: np.random.Generator
) -> Take:
    while True:  # some grooves fail to compile, some files are damaged, some excerpts empty
        try:
            score = write(rng, SECONDS, *material)
        except (subprocess.CalledProcessError, OSError, EOFError, mido.KeySignatureError):
            if rng.random() < 0.05:  # but a missing program must not go unnoticed
                raise
            continue
        tempo = 60 / np.median(np.diff(score.beats)) if len(score.beats) > 12 else 0
        if len(score.notes) > 30 and BPM[0] < tempo < BPM[1] and score.positions.max() <= 7:
            break
    notes = {"subdivision": score.subdivision()}
    score = score.humanised(rng, rng.uniform(0, 0.07) if job.kind == "lieder" else 0.0)
    samples = synth.render(score, rng, SECONDS, drumless=0.12)
    if job.kind != "lieder" and rng.random() < 0.15:  # words, as of a singer or a rapper
        words = beatless.speech(rng)[: len(samples), None]
        samples[: len(words)] += words * (rng.uniform(0.3, 1) * samples.std() / words.std())
    return Take(samples, synth.RATE, score.beats, score.positions, notes=notes)


def _encoding(job: Job, rng: np.random.Generator) -> Encoding:
    if job.play is _piece:
        return dataclasses.replace(random_encoding(rng), channels=2)
    if not job.kind.startswith("validation") and rng.random() < AAC_SHARE:
        return random_aac(rng)
    return random_encoding(rng)


def make(job: Job) -> None:
    rng = np.random.default_rng(zlib.crc32(f"{job.kind}/{job.out.name}".encode()))
    take = job.play(job, rng)
    plain = job.kind == "validation" and job.variant == 0  # as the test clips are encoded
    encoding = Encoding(channels=1) if plain else _encoding(job, rng)
    samples = take.samples.reshape(len(take.samples), -1)[:, :2].astype(np.float32)
    if encoding.channels == 1:
        samples = (samples[:, :1] + samples[:, -1:]) / 2
    if take.rate * take.speed != encoding.rate:
        samples = soxr.resample(samples, take.rate * take.speed, encoding.rate, "MQ")
    if samples.shape[1] < encoding.channels:
        dual = job.play in (_clicks, _beatless) or rng.random() < 0.1
        samples = samples[:, [0, 0]] if dual else effects.widen(samples[:, 0], encoding.rate, rng)
    if not plain:
        samples = effects.vary(samples, encoding.rate, rng, rendered=take.notes is not None)
    delay = encoding.write(samples, job.out.with_suffix(encoding.suffix))
    labels: dict[str, Any] = {
        "inputs": job.inputs,
        "suffix": encoding.suffix,
        "source": f"{job.source.parent.name}/{job.source.name}",
        "start": take.start,
        "speed": take.speed,
        "delay": delay,
        "encoding": dataclasses.asdict(encoding),
        **(take.notes or {}),
        "beats": (take.beats / take.speed + delay).round(4).tolist(),
        "positions": take.positions.tolist(),
    }
    job.out.write_text(json.dumps(labels))


def list_jobs(corpus: Path, work: Path, soundtracks: bool = True) -> list[Job]:
    """Validation examples come first, and the soundtracks, which are labelled last, last."""
    jobs: list[Job] = []

    def add(kind: str, play: Any, source: Path, count: int, *inputs: object) -> None:
        prefix = f"{source.parent.name}-" if kind == "soundtrack" else ""
        stem, folder = (prefix + source.stem).replace(".", "_"), work / "examples" / kind
        made_from = digest(code("training/data/*.py"), *inputs)
        for variant in range(count):
            jobs.append(
                Job(kind, play, source, variant, folder / f"{stem}-{variant}.json", made_from)
            )

    def unpacked(name: str) -> Path:
        return sources.unpack(corpus / f"{name}.tar.xz", work)

    def render(kind: str, count: int, write: Callable[..., Score], *material: object) -> None:
        # An unpacked folder's name holds the digest of its archive.
        add(kind, functools.partial(_rendering, write, material), Path(kind), count, repr(material))

    for midi in pieces.songs(unpacked("validation/rwc")):
        add("validation_songs", _piece, midi, 1, str(midi.relative_to(work)))
    for midi in pieces.performances(unpacked("validation/asap")):
        add("validation_piano", _piece, midi, 1, str(midi.relative_to(work)))
    add("validation_beatless", _beatless, Path("validation_beatless"), 30)
    for clip in sorted((corpus / "train").glob("*.opus")):
        labels = clip.with_suffix(".beats")
        if np.diff(sources.read_beats(labels)[0]).all():  # one clip's beats are all 0
            kind, count = (
                ("validation", 3) if sources.is_validation(clip.stem) else ("annotated", 5)
            )
            add(kind, _annotated, clip, count, clip, labels)
    add("clicks", _clicks, Path("clicks"), 90)
    add("beatless", _beatless, Path("beatless"), 60)
    render("machine", 560, drums.machine_song)
    render("drummer", 400, drums.drummer_song, unpacked("open/groove-midi"))
    render("groove", 380, compose.groove)
    render("pop909", 130, compose.pop909, unpacked("pop909-midi") / "POP909")
    render("lieder", 220, lieder.lied, unpacked("open/lieder"))
    render("jazz", 150, jazz.jazz_solo, unpacked("open/weimar-jazz"))
    render("folk", 70, compose.folk_tune, unpacked("open/nottingham"))
    arranged = [sources.fetch_arrangements(work), unpacked("open/cc0-midis")]
    render("arranged", 140, compose.arrangement, arranged)
    for track in sources.fetch_soundtracks(work) if soundtracks else []:
        add("soundtrack", _soundtrack, track, SOUNDTRACK_EXCERPTS, track)
    return jobs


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
