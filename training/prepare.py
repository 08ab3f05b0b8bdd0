"""Make the data sets' examples, after checking their material against their manifests."""

from __future__ import annotations

import importlib
from collections.abc import Iterable
from pathlib import Path

from .cache import code, digest
from .data.examples import Job, make_examples
from .sets.manifest import Material


def list_jobs(name: str, corpus: Path, work: Path, pin: bool = False) -> list[Job]:
    module, material = f"{__package__}.sets.{name}", Material(name, corpus, work, pin)
    items = importlib.import_module(module).items(material)
    material.finish()
    inputs, jobs = digest(code(module), material.checksums), []
    for item in items:
        stem = (item.stem or item.source.stem).replace(".", "_")
        jobs.append(Job(item, work / "examples" / name / f"{stem}-{item.variant}.json", inputs))
    return jobs


def prepare(
    corpus: Path, work: Path, names: Iterable[str], pin: bool = False, threads: int | None = None
) -> None:
    work.mkdir(parents=True, exist_ok=True)
    make_examples([job for name in names for job in list_jobs(name, corpus, work, pin)], threads)
