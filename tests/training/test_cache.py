"""Training keeps what it has made only for as long as its inputs stay the same."""

import shutil

import pytest

from beatscale.codecs.audio import open_audio
from beatscale.detectors import DETECTORS
from training.cache import digest, kept, sources

from ..support.tools import ROOT

# The modules whose code names each thing that is kept.
MADE_BY = {
    "examples": ["training.sets.machine"],
    "rows": [open_audio.__module__, DETECTORS["tbd"].rows.__module__],
    "run": ["training.fit"],
    "scores": ["training.evaluate"],
}


def test_a_changed_input_is_made_anew(tmp_path):
    source, made = tmp_path / "clip.beats", []

    def make():
        made.append(source.read_text())
        return made[-1]

    for text in ("0.5", "0.5", "0.75", "0.5"):
        source.write_text(text)
        assert kept(tmp_path, "beats", digest(source, "a setting"), make) == text
    assert made == ["0.5", "0.75"]
    assert digest(source, "a setting") != digest(source, "another")


def test_code_counts_but_its_comments_do_not(tmp_path):
    digests = []
    for text in ("x = 1\n", "x = 1  # why\n", "x = 22\n"):
        (tmp_path / "module.py").write_text(text)
        digests.append(digest(tmp_path / "module.py"))
    assert digests[0] == digests[1] != digests[2]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A copy of the sources, and the files in it that each kept thing is made by."""
    root = tmp_path_factory.mktemp("project")
    built = shutil.ignore_patterns("*.so", "__pycache__", "weights")
    for folder in ("beatscale", "csrc", "training"):
        shutil.copytree(ROOT / folder, root / folder, ignore=built)
    return root, {name: sources(*modules, root=root) for name, modules in MADE_BY.items()}


def made_anew(project, pattern, edit):
    root, files = project
    (path,) = root.glob(pattern)
    before, text = {name: digest(*own) for name, own in files.items()}, path.read_text()
    assert edit(text) != text
    path.write_text(edit(text))
    changed = {name for name, own in files.items() if digest(*own) != before[name]}
    path.write_text(text)
    return changed


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("csrc/features/inputs/band_kernel.h", {"rows", "run", "scores"}),
        ("csrc/features/inputs/side_inputs.c", {"rows", "run", "scores"}),
        ("csrc/core/grid.h", {"rows", "run", "scores"}),
        ("beatscale/core/grid.py", {"rows", "run", "scores"}),
        ("beatscale/media/**/mp4/edits.py", {"rows", "scores"}),  # a run then sees other rows
        ("beatscale/media/**/mp4/_fragments.pyx", {"rows", "scores"}),
        ("csrc/tracking/graph.c", {"scores"}),
        ("training/data/drums.py", {"examples"}),
        ("beatscale/cli/plot.py", set()),
    ],
)
def test_changed_code_makes_anew_what_depends_on_it(pattern, expected, project):
    assert made_anew(project, pattern, lambda text: text + "\nchanged = 1\n") == expected


@pytest.mark.parametrize(
    ("pattern", "old", "new"),
    [
        ("training/data/drums.py", '"""', '"""Reworded.\n\n'),
        ("beatscale/core/grid.py", '"""\n', '"""\n# A comment.\n'),
        ("beatscale/features/inputs.pyx", '"""', '"""Reworded.\n\n'),
        ("beatscale/features/inputs.pyx", "cdef class", "# It's a comment.\ncdef class"),
        ("csrc/core/grid.h", "/*", "/* It's reworded.\n *"),
    ],
)
def test_edited_words_make_nothing_anew(pattern, old, new, project):
    assert any(project[0] / pattern in own for own in project[1].values())
    assert not made_anew(project, pattern, lambda text: text.replace(old, new, 1))
