"""The public surface, which programs rely on, and the stored format."""

import dataclasses
import inspect
import json
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import beatscale
from beatscale import Result

from .support.tools import DETECTORS, EXAMPLE, ROOT, run_examples

BUDGETS = "detector='auto', time_budget=2.0, memory_budget=None"
TEMPO = "min_bpm=55.0, max_bpm=215.0, bpm=None"
KNOWN = "meter=None, constant=False, downbeat=None"
WINDOW = "start=0.0, duration=None"
# Add to these; never take away.
FUNCTIONS = {
    "detect": f"source, *, {BUDGETS}, {TEMPO}, {KNOWN}, {WINDOW}",
    "detect_samples": f"samples, sample_rate, *, detector='pbd', {TEMPO}, {KNOWN}, {WINDOW}",
    "plan": f"source, *, {BUDGETS}, {WINDOW}",
    "beat_strength": f"source, *, detector='auto', {WINDOW}",
    "induce": f"onset_times, strengths=None, *, {TEMPO}",
    "find_bars": f"source, beats, *, method='learned', {BUDGETS}, meter=None",
    "detect_many": "sources, *, workers=None, executor=None, **options",
    "evaluate": "reference, estimate, *, skip=5.0",
    "conceal": "source, lost, method='beat', *, beats=None, omitted=False",
    "export": "results, format",
    "write_tag": "path, result, *, force=False, serato=False",
    "read_tag": "source",
    "Tracker": "detector='tbd', sample_rate=None",
    "mp3.info": "source",
    "mp3.side_info": "source",
    "mp3.mdct": "source, lines=576",
}
CLASSES = {
    "Result": "beats positions tempo meter confidence bar_confidence segments detector duration "
    "warnings subdivision tempo_candidates pieces",
    "Piece": "start end tempo meter",
    "Segment": "start bpm position",
    "Beat": "time interval position confidence",
    "Plan": "detector reason estimates fits",
    "Estimate": "seconds memory",
    "mp3.Info": "version sample_rate channels mode bitrate variable_bitrate granules duration "
    "encoder_delay encoder_padding warnings",
    "mp3.SideInfo": "times part2_3_length big_values global_gain scalefac_compress block_type "
    "mixed_block_flag table_select subblock_gain region0_count region1_count preflag "
    "scalefac_scale count1table_select warnings",
    "mp3.Mdct": "times block_type mixed_block_flag lines warnings",
}
ERRORS = ["BeatscaleError", "FormatError", "LimitError"]


def public(name):
    return getattr(beatscale.mp3 if "." in name else beatscale, name.removeprefix("mp3."))


def test_public_names():
    names = {*beatscale.__all__, *(f"mp3.{name}" for name in beatscale.mp3.__all__)}
    assert names == {*FUNCTIONS, *CLASSES, *ERRORS, "mp3"}
    assert all(issubclass(public(name), beatscale.BeatscaleError) for name in ERRORS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_signature(name):
    parameters = inspect.signature(public(name)).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(bare) == f"({FUNCTIONS[name]})"


@pytest.mark.parametrize("name", CLASSES)
def test_fields(name):
    kind = public(name)
    names = getattr(kind, "_fields", None) or [field.name for field in dataclasses.fields(kind)]
    assert list(names) == CLASSES[name].split()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_docstring_example(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    run_examples(public(name).__doc__, name)


def test_tracker_members():
    members = [name for name in dir(beatscale.Tracker) if not name.startswith("_")]
    assert members == ["feed", "flush", "next_beat", "time"]


def test_result_is_plain_and_survives_json_and_pickle():
    result = beatscale.detect(EXAMPLE)
    assert {type(x) for x in (result.tempo, result.confidence, result.duration)} == {float}
    assert (result.beats.dtype, result.positions.dtype) == (np.float64, np.int64)
    assert result.tempo == pytest.approx(60 / np.diff(result.beats).mean(), rel=2e-3)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False))) == result
    assert pickle.loads(pickle.dumps(result)) == result
    assert dataclasses.replace(result, beats=result.beats + 1) != result


def test_version_1_still_opens():
    stored = json.loads((ROOT / "tests" / "frozen" / "result-v1.json").read_text())
    result = Result.from_dict(stored)
    assert result.downbeats.tolist() == [0.75, 2.75]
    assert result.half_notes.tolist() == [0.75, 1.75, 2.75]
    assert result.segments == (beatscale.Segment(0.25, 120.0, 4),)
    assert {key: result.to_dict()[key] for key in stored} == stored
    assert (result.subdivision, result.tempo_candidates) == (None, ())


def test_version_1_with_its_later_keys_opens():
    stored = json.loads((ROOT / "tests" / "frozen" / "result-v1-levels.json").read_text())
    result = Result.from_dict(stored)
    assert (result.meter, result.subdivision) == (2, 3)
    assert result.tempo_candidates == ((120.0, 0.625), (60.0, 0.25))
    assert {key: result.to_dict()[key] for key in stored} == stored


def test_version_1_with_pieces_opens():
    stored = json.loads((ROOT / "tests" / "frozen" / "result-v1-pieces.json").read_text())
    result = Result.from_dict(stored)
    assert result.pieces == (beatscale.Piece(0, 2.5, 120, 4), beatscale.Piece(3, 9, 60, 3))
    assert {key: result.to_dict()[key] for key in stored} == stored


PIECE = {"start": 0, "end": 1, "tempo": 120, "meter": None}


@pytest.mark.parametrize(
    "pieces", [None, [3], [{}], [[0, 1, 120, 4]], [PIECE | {"tempo": 0}], [PIECE | {"start": 2}]]
)
def test_bad_pieces(pieces):
    stored = json.loads((ROOT / "tests" / "frozen" / "result-v1.json").read_text())
    assert Result.from_dict(stored).pieces == ()
    assert Result.from_dict({**stored, "pieces": [PIECE]}).pieces == ((0, 1, 120, None),)
    with pytest.raises(ValueError, match=r"not a (whole )?beatscale result"):
        Result.from_dict({**stored, "pieces": pieces})


@pytest.mark.parametrize("candidates", [None, 3, [120], [[120]], [["a", 1]]])
def test_bad_candidates(candidates):
    stored = json.loads((ROOT / "tests" / "frozen" / "result-v1.json").read_text())
    with pytest.raises(ValueError, match="not a beatscale result"):
        Result.from_dict({**stored, "tempo_candidates": candidates})


@pytest.mark.parametrize(
    ("meter", "strong"), [(2, [1]), (3, [1]), (4, [1, 3]), (5, [1]), (6, [1, 4]), (7, [1])]
)
def test_half_notes(meter, strong):
    bar = np.arange(1, meter + 1)
    result = dataclasses.replace(
        beatscale.detect_samples([], 8000), beats=bar * 1.0, positions=bar, meter=meter
    )
    assert result.half_notes.tolist() == strong


@pytest.mark.parametrize(
    ("data", "message"),
    [({}, "no format_version"), ([], "no format_version"), ({"format_version": 99}, "newer"),
     ({"format_version": 1}, "'beats' is missing")],
)  # fmt: skip
def test_what_is_no_result(data, message):
    with pytest.raises(ValueError, match=message):
        Result.from_dict(data)


@pytest.mark.parametrize(
    "options",
    [
        {"detector": "best"}, {"time_budget": -1}, {"memory_budget": "1 GB"}, {"min_bpm": 0},
        {"min_bpm": 150, "max_bpm": 100}, {"max_bpm": float("nan")}, {"bpm": -120}, {"meter": 8},
        {"meter": 1}, {"meter": 2.5}, {"start": -1}, {"duration": 0},
    ],
)  # fmt: skip
def test_bad_argument_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        beatscale.detect(EXAMPLE, **options)


def test_bad_sources():
    with EXAMPLE.open() as text:
        for source in (None, 3, np.zeros(9), text):
            with pytest.raises(ValueError, match=r"source|binary"):
                beatscale.detect(source)
    for samples, rate in [(np.zeros((2, 2, 2)), 8000), (["a"], 8000), (np.zeros(9), 0)]:
        with pytest.raises(ValueError, match="sample"):
            beatscale.detect_samples(samples, rate)
    assert beatscale.detect_samples([], 8000).tempo is None


def test_threads_get_what_one_thread_gets(clean):
    jobs = [(source, name) for source in (clean, EXAMPLE) for name in DETECTORS]
    alone = [beatscale.detect(source, detector=name) for source, name in jobs]
    with ThreadPoolExecutor(6) as pool:
        assert (
            list(pool.map(lambda j: beatscale.detect(j[0], detector=j[1]), jobs * 4)) == alone * 4
        )


def python(code, cwd):
    return subprocess.run([sys.executable, "-c", code], cwd=cwd, capture_output=True, text=True)


def test_slow_libraries_load_only_when_needed():
    call = f"beatscale.detect({str(EXAMPLE)!r}, detector='tbd')"
    code = f"import sys, beatscale; {call}; print(*sys.modules)"
    loaded = set(python(code, ROOT).stdout.split())
    assert "beatscale.api" in loaded
    assert not loaded & {
        "scipy",
        "soundfile",
        "psutil",
        "av",
        "torch",
        "argparse",
        "mutagen",
        "tqdm",
    }


def test_an_unbuilt_checkout_says_what_to_run(tmp_path):
    ignore = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(Path(beatscale.__file__).parent, tmp_path / "beatscale", ignore=ignore)
    assert "pip install -e ." in python("import beatscale", tmp_path).stderr
