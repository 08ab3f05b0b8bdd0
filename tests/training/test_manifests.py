import importlib
import json

import pytest

from training import sets
from training.sets import manifest

from ..support.tools import run


@pytest.fixture
def corpus(tmp_path, monkeypatch):
    """Two recordings and a folder, to which the set `trial` is pinned."""
    monkeypatch.setattr(manifest, "FOLDER", tmp_path)
    (tmp_path / "trial.json").write_text('{"use": "training"}')
    for name in ("clips/a.opus", "clips/a.beats", "clips/b.opus", "clips/b.beats", "kit/snare"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    take(tmp_path, pin=True)
    return tmp_path


def take(corpus, pin=False):
    material = manifest.Material("trial", corpus, corpus, pin)
    found = material.recordings("clips")
    material.installed(corpus / "kit")
    material.finish()
    return [path.name for path in found]


def test_checksums_are_those_of_sha256sum(corpus):
    stored = json.loads((corpus / "trial.json").read_text())
    assert (
        stored["files"]["clips/a.opus"] == run("sha256sum", corpus / "clips/a.opus")[:64].decode()
    )
    of_folder = run("sh", "-c", 'cd "$0" && sha256sum * | sha256sum', corpus / "kit")[:64].decode()
    assert stored["installed"] == {(corpus / "kit").as_posix(): of_folder}


@pytest.mark.parametrize("name", ["clips/a.opus", "clips/b.beats", "kit/snare", "kit/added"])
def test_changed_material_is_refused_until_it_is_pinned(name, corpus):
    assert take(corpus) == ["a.opus", "b.opus"]
    (corpus / name).write_text("changed")
    with pytest.raises(SystemExit, match="is not what the set trial was pinned to"):
        take(corpus)
    assert take(corpus, pin=True) == take(corpus) == ["a.opus", "b.opus"]


def test_a_missing_recording_is_refused_and_an_added_one_is_left_out(corpus):
    (corpus / "clips/c.opus").write_text("added")
    assert take(corpus) == ["a.opus", "b.opus"]
    (corpus / "clips/b.opus").unlink()
    with pytest.raises(SystemExit, match=r"b\.opus: is missing"):
        take(corpus)


@pytest.mark.parametrize("name", sets.names())
def test_each_set_states_its_use_source_and_terms(name):
    stated = sets.read_manifest(name)
    assert stated["use"] in (sets.TRAINS, sets.VALIDATES) and stated["source"] and stated["terms"]
    assert importlib.util.find_spec(f"training.sets.{name}")
