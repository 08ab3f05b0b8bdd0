"""Outside programs and reference data. What is missing skips a test, except in CI."""

import doctest
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

import beatscale

ROOT = Path(__file__).resolve().parents[2]
REFERENCE_DATA = Path(os.environ.get("BEATSCALE_DATA", ROOT.parent / "shared"))
EXAMPLE = ROOT / "examples" / "groove.mp3"
DETECTORS = ["cbd", "tbd", "pbd"]
PUBLISHED = [
    "cbd-2008", "tbd-2008", "pbd-2008", "cbd-huffman", "wang-2001", "davies-2006", "phase-slope",
]  # fmt: skip
COMMAND = [sys.executable, "-m", "beatscale"]


def missing(reason):
    (pytest.fail if os.environ.get("BEATSCALE_NO_SKIPS") else pytest.skip)(reason)


def import_torch():
    if importlib.util.find_spec("torch") is None:
        missing("needs torch, from the train extra")
    return importlib.import_module("torch")


def reference(name):
    path = REFERENCE_DATA / name
    if not path.exists():
        missing(f"needs the reference data {name} (set BEATSCALE_DATA)")
    return path


def run(program, *arguments, data=None):
    if not shutil.which(program):
        missing(f"needs the program {program}")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def encode(samples, rate, command="lame -b 128", suffix=".mp3"):
    """The bytes that `command`, a program with its options, makes of the samples."""
    program, *options = command.split()
    with tempfile.TemporaryDirectory() as folder:
        wav, out = Path(folder, "in.wav"), Path(folder, "out" + suffix)
        soundfile.write(wav, samples, rate, "PCM_16")
        files = ["-i", wav, *options, out] if program == "ffmpeg" else [*options, wav, out]
        run(program, *files)
        return out.read_bytes()


def ffmpeg_decode(data, rate=None):
    """Mono samples as `ffmpeg -i file.mp3` gives them: from a file, which it can seek in."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.mp3")
        path.write_bytes(data)
        resample = ["-ar", rate] if rate else []
        raw = run("ffmpeg", "-i", path, "-vn", "-ac", 1, *resample, "-f", "f32le", "-")
    return np.frombuffer(raw, "<f4")


def run_examples(text, name):
    names = {"beatscale": beatscale, "np": np}
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed
