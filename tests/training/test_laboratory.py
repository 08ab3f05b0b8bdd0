"""A tiny trial from its examples to the package, on a copy of the package's weights."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from beatscale.network import store
from training import cache, dataset, evaluate, recipe, sets
from training.__main__ import main
from training.run import Run, find

from ..support import music
from ..support.tools import ROOT, encode, import_torch

RUN = Run("trial", "cbd", 80, {"groove": 1}, "small")
PACKAGE = ROOT / "beatscale"


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """One clip, as the whole of a training set and of each validation set."""
    folder, piece = tmp_path_factory.mktemp("examples"), music.band(seconds=12)
    data = encode(piece.samples, 44100)
    labels = {"beats": piece.beats.tolist(), "positions": piece.positions.tolist()}
    for name in ("groove", *evaluate.music_sets()):
        (folder / name).mkdir()
        (folder / name / "clip-0.mp3").write_bytes(data)
        notes = {"suffix": ".mp3", "source": "clip", "subdivision": 2, **labels}
        (folder / name / "clip-0.json").write_text(json.dumps(notes))
    return folder


@pytest.fixture
def work(examples, tmp_path):
    import_torch()
    shutil.copytree(examples, tmp_path / "work" / "examples")
    return tmp_path / "work"


def train(work, run):
    from training.train import train

    return train(work, run)


def test_a_tiny_run_learns(work):
    losses = train(work, RUN)
    assert len(losses) == RUN.steps
    assert np.mean(losses[-5:]) < 0.6 * np.mean(losses[:5])
    saved = find(work, RUN.name)
    assert store.read_provenance(saved.weights)["run"].startswith("80 steps")
    (row,) = evaluate.score(work, saved, ["validation"])["validation"]  # by the package's runtime
    assert row["beat_f"] > 0.9


def test_a_tiny_live_run_learns(work):
    losses = train(work, RUN._replace(shape="live-small", steps=30))
    assert np.mean(losses[-5:]) < 0.8 * np.mean(losses[:5])
    saved = find(work, RUN.name)
    assert saved.stem == "cbd-live"
    assert len(evaluate.score(work, saved, ["validation"])["validation"]) == 1


def test_a_tiny_bar_network_learns(work):
    losses = train(work, RUN._replace(shape="bars", steps=40))
    assert np.mean(losses[-5:]) < 0.6 * np.mean(losses[:5])
    saved = find(work, RUN.name)
    assert saved.weights.name == "cbd-bars.safetensors"
    (row,) = evaluate.score(work, saved, ["validation"])["validation"]
    assert row["downbeat_f"] > 0.9


@pytest.mark.parametrize("shape", ["small", "bars"])
def test_joined_networks_give_their_mean(shape, work):
    for seed in (0, 1):
        train(
            work, RUN._replace(name=f"seed-{seed}", detector="tbd", shape=shape, steps=4, seed=seed)
        )
    main(["join", str(work), "both", "seed-0", "seed-1"])
    (example,) = dataset.load(work, "validation", "tbd")

    def outputs(name):
        model = find(work, name).model()
        if shape == "bars":
            return model.bar_network.run(example.features, example.beats).logits
        return np.concatenate([x.ravel() for x in model.network.run(example.features, 0)])

    first, second = outputs("seed-0"), outputs("seed-1")
    assert np.abs(first - second).mean() > 0.1
    np.testing.assert_allclose(outputs("both"), (first + second) / 2, atol=0.03)


def test_blended_networks_have_the_mean_weights(work):
    train(work, RUN._replace(name="first", steps=4))
    train(work, RUN._replace(name="second", steps=4, shape=None, parent="first"))
    main(["join", str(work), "both", "first", "second", "--blend"])
    first, second, both = (
        store.read_network(find(work, name).weights)[1]["group.weight"]
        for name in ("first", "second", "both")
    )
    assert np.abs(first - second).max() > 0.002
    np.testing.assert_allclose(both, (first + second) / 2, atol=3e-4)


def test_each_step_of_the_recipe_follows_those_that_it_names():
    made = {None}
    for step in recipe.STEPS:
        is_run = isinstance(step, Run)
        assert {step.base, *((step.parent, step.teacher) if is_run else step.members)} <= made
        assert not is_run or step.shares.keys() <= set(sets.names(sets.TRAINS))
        made.add(step.name)
    assert set(recipe.SHIPPED) <= made


def test_a_run_is_trained_anew_only_when_what_it_was_made_from_changes(work, monkeypatch, request):
    run, meaning = RUN._replace(steps=1), cache._meaning

    def edit(name):
        def edited(path):
            return meaning(path) + b"changed" * (path == ROOT / name)

        monkeypatch.setattr(cache, "_meaning", edited)
        forget()

    def forget():
        cache.code.cache_clear()
        cache._file_digest.cache_clear()

    request.addfinalizer(forget)
    assert train(work, run) and not train(work, run)
    assert train(work, run := run._replace(seed=1))
    edit("beatscale/cli/plot.py")
    assert not train(work, run)
    edit("csrc/features/inputs/side_kernel.h")
    assert train(work, run) and not train(work, run)
    labels = json.loads((path := work / "examples/groove/clip-0.json").read_text())
    path.write_text(json.dumps({**labels, "positions": labels["positions"][::-1]}))
    assert train(work, run)


def state(folder):
    files = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path: path.stat().st_mtime_ns for path in files if path.is_file()}


def test_only_install_writes_into_the_package(work, tmp_path, monkeypatch, capsys):
    real, weights = state(PACKAGE), Path(shutil.copytree(store.WEIGHTS, tmp_path / "weights"))
    monkeypatch.setattr(store, "WEIGHTS", str(weights))
    before = state(weights)

    def command(name, words):
        main([name, str(work), *words.split()])

    command("train", "trial --detector cbd --steps 1 --sets groove")
    command("score", "trial")
    command("compare", "installed-cbd trial")
    assert "| validation | 1 | +0.000 [+0.000, +0.000] |" in capsys.readouterr().out
    for name in ("installed-cbd", "../trial"):
        with pytest.raises(SystemExit, match="cannot be called"):
            command("train", f"{name} --detector cbd --steps 1 --sets groove")
    with pytest.raises(SystemExit, match="only `install` writes"):
        command("calibrate", "installed-cbd")
    with pytest.raises(SystemExit, match="no finished run called absent"):
        command("install", "trial absent")
    assert state(weights) == before

    command("install", "trial")
    assert (weights / "cbd.safetensors").read_bytes() == find(work, "trial").weights.read_bytes()
    assert json.loads((weights / "cbd.json").read_text())[store.VALIDATION]["clips"] == 2
    assert state(PACKAGE) == real


@pytest.mark.parametrize("name", sets.names(sets.VALIDATES))
def test_no_run_trains_on_a_validation_set(name, work):
    with pytest.raises(SystemExit, match=f"{name} is no data set for training"):
        train(work, RUN._replace(shares={name: 1}))
