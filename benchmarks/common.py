"""What the benchmarks share: the data, the scoring method and tables."""

from __future__ import annotations

import argparse
import functools
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mir_eval
import numpy as np

import beatscale
from beatscale.codecs.audio import open_audio
from beatscale.core.options import Options
from beatscale.detectors.detector import Detector
from training.data.sources import read_beats
from training.scoring import score_beats

ROOT = Path(__file__).resolve().parents[1]
CACHE = ROOT / "build" / "benchmarks"


class Tracked(NamedTuple):
    beats: np.ndarray
    positions: np.ndarray
    confidence: float = np.nan
    bar_confidence: float = np.nan
    finds_bars: bool = True


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument(
        "corpus", type=Path, help="holds test/ (FLAC and .beats) and songs/ (MP3, development data)"
    )
    return made


def cached(name: str, make: Callable[[Path], object]) -> Path:
    path = CACHE / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        make(path.with_stem("partial"))
        path.with_stem("partial").replace(path)
    return path


def _encode(clip: Path, kbits: int, mp3: Path) -> None:
    wav = subprocess.run(["ffmpeg", "-i", clip, "-f", "wav", "-"], capture_output=True, check=True)
    mp3.with_suffix(".wav").write_bytes(wav.stdout)
    command = [
        "lame",
        "--quiet",
        "--resample",
        "44.1",
        "-b",
        str(kbits),
        mp3.with_suffix(".wav"),
        mp3,
    ]
    subprocess.run(command, check=True)  # type: ignore[arg-type]


def encoded(clip: Path, kbits: int = 128) -> Path:
    """The clip as the MP3 that is scored."""
    name = f"{clip.parent.name}-{kbits}/{clip.stem}.mp3"
    return cached(name, functools.partial(_encode, clip, kbits))


def converted(source: Path, name: str, options: str) -> Path:
    def convert(out: Path) -> None:
        command = ["ffmpeg", "-v", "error", "-y", "-i", str(source), *options.split(), str(out)]
        subprocess.run(command, check=True)

    return cached(name, convert)


def at_320(song: Path) -> Path:
    """The song as DJs own it: encoded anew by lame at 320 kbit/s."""
    command = ["lame", "--quiet", "--mp3input", "-b", "320", str(song)]
    return cached(f"320/{song.name}", lambda out: subprocess.run([*command, out], check=True))


def features(method: Detector, path: Path) -> Any:
    with open_audio(path) as audio:
        return method.features(audio, Options())


def test_clips(corpus: Path) -> list[Path]:
    return sorted((corpus / "test").glob("*.flac"))


def songs(corpus: Path) -> list[Path]:
    """Development data: they guided the design, so their scores are no test of it."""
    return sorted((corpus / "songs").glob("*.mp3"))


def productions(corpus: Path) -> list[Path]:
    """Whole stereo pieces, which validate."""
    return sorted((corpus / "validation" / "productions").glob("*.opus"))


def mpg123_seconds(path: Path) -> float:
    return seconds(lambda: subprocess.run(["mpg123", "-q", "-t", path], check=True))


def ratio(own: float, peer: float) -> str:
    return f"1/{peer / own:.1f}" if own < peer else f"{own / peer:.2f}"


def ours(detector: str) -> Callable[[Path], Tracked]:
    def track(path: Path) -> Tracked:
        result = beatscale.detect(path, detector=detector)
        return Tracked(result.beats, result.positions, result.confidence, result.bar_confidence)

    return track


def score(annotation: Path, tracked: Tracked, delay: float = 0.0) -> np.ndarray:
    """F, CMLt, AMLt and downbeat F after `trim_beats`. The file plays `delay` seconds late."""
    reference, known = read_beats(annotation)
    trimmed = []
    for beats, positions in ((reference, known), (tracked.beats - delay, tracked.positions)):
        kept = mir_eval.beat.trim_beats(beats)
        trimmed += [kept, positions[len(beats) - len(kept) :]]
    scores = score_beats(*trimmed)
    if not tracked.finds_bars:
        scores[3] = np.nan
    return scores


def means(scores: np.ndarray) -> list[float]:
    return [float(np.nanmean(c)) if np.isfinite(c).any() else np.nan for c in scores.T]


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print as Markdown, ready for docs/."""

    def cell(value: object) -> str:
        return (
            ("" if np.isnan(value) else f"{value:.3f}") if isinstance(value, float) else str(value)
        )

    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(cell, row)) + " |", flush=True)
