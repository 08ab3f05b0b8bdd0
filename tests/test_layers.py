"""Imports point one way, in Python and in C. docs/architecture.md shows the layers."""

import ast
import graphlib
import re
import subprocess
import sys

import pytest

from .support.tools import ROOT

# Each may import only from those before it.
LAYERS = [
    "core", "errors", "result", "media", "codecs", "mp3", "features", "network", "tracking",
    "detectors", "published", "probe", "api", "batch", "live", "concealment", "dj", "tags",
    "scan", "formats", "compat", "cli", "__init__", "__main__",
]  # fmt: skip
# The same within media/, by the first name after it.
MEDIA_ROOMS = ["source", "checks", "clock", "containers", "sniff", "pcm", "timeline", "decoders"]
C_LAYERS = ["simd", "core", "codecs", "features", "network", "tracking"]
FRONT_DOOR, ITS_CALLERS = {"api", "batch"}, {"batch", "compat", "cli", "__init__"}
PACKAGE, CSRC = ROOT / "beatscale", ROOT / "csrc"


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {module_of(path): path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi")}


def imports_of(path):
    """Our own modules that a file imports, inside functions too."""
    package, found = path.relative_to(ROOT).parts[:-1], set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            base = ".".join([*above, *filter(None, [node.module])])
            found |= {name if (name := f"{base}.{a.name}") in FILES else base for a in node.names}
    return found & FILES.keys()


def includes_of(path):
    """Our own headers that a C or Cython file includes."""
    names = re.findall(r'^\s*(?:#\s*include|cdef extern from) "(.*?)"', path.read_text(), re.M)
    return {path.parent / name if (path.parent / name).exists() else CSRC / name for name in names}


IMPORTS = {module: imports_of(path) for module, path in FILES.items()}
INCLUDES = {path: includes_of(path) for path in CSRC.rglob("*.[ch]")}


def layer(module):
    return (module.split(".")[1:] or ["__init__"])[0]


def c_layer(path):
    return path.relative_to(CSRC).parts[0]


def test_python_imports_point_down():
    pairs = {(module, used) for module, all_used in IMPORTS.items() for used in all_used}
    assert ("beatscale.detectors.tbd", "beatscale.features.bands") in pairs
    assert not [(a, b) for a, b in pairs if LAYERS.index(layer(b)) > LAYERS.index(layer(a))]
    assert not [(a, b) for a, b in pairs if layer(b) in FRONT_DOOR and layer(a) not in ITS_CALLERS]


def test_imports_point_down_within_media():
    """So a container knows no decoder and no samples, and can serve any codec, tags and live."""
    inside = [name for name in FILES if name.startswith("beatscale.media.")]
    rank = {name: MEDIA_ROOMS.index(name.split(".")[2]) for name in inside}
    pairs = {(module, used) for module in inside for used in IMPORTS[module] & rank.keys()}
    assert ("beatscale.media.decoders.ogg", "beatscale.media.containers.ogg.packets") in pairs
    assert not [(a, b) for a, b in pairs if rank[b] > rank[a]]


def test_c_includes_point_down():
    pairs = {(path, header) for path, headers in INCLUDES.items() for header in headers}
    assert pairs and all(header in INCLUDES for _, header in pairs)
    assert not [(a, b) for a, b in pairs if C_LAYERS.index(c_layer(b)) > C_LAYERS.index(c_layer(a))]


def test_a_wrapper_includes_no_later_stage():
    for path in PACKAGE.rglob("*.pyx"):
        used = {c_layer(header) for header in includes_of(path)} - {"simd"}
        assert all(LAYERS.index(name) <= LAYERS.index(layer(module_of(path))) for name in used), (
            path
        )


@pytest.mark.parametrize("graph", [IMPORTS, INCLUDES], ids=["Python", "C"])
def test_no_file_needs_itself(graph):
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_no_two_c_files_call_each_other():
    defines = re.compile(
        r"^(?:BS_DISPATCH\w*\(|(?!static|BS_INLINE|typedef)\w[\w *]*?[ *])(\w+)[(,]", re.M
    )
    texts = {path: path.read_text() for path in CSRC.rglob("*.c")}
    homes = {name: path for path, text in texts.items() for name in defines.findall(text)}
    calls = {
        path: {homes[name] for name in re.findall(r"(\w+)\(", text) if name in homes} - {path}
        for path, text in texts.items()
    }
    assert CSRC / "codecs/mp3/sync.c" in calls[CSRC / "codecs/mp3/reader.c"]
    graphlib.TopologicalSorter(calls).prepare()


def test_stages_after_the_features_know_no_codec():
    for module, used in IMPORTS.items():
        if layer(module) in ("network", "tracking"):
            assert not {layer(name) for name in used} & {"media", "codecs", "mp3"}, module


def test_the_c_after_the_features_includes_no_codec():
    """Not even through another header, which would bring a codec's fields with it."""
    waiting = [path for path in INCLUDES if c_layer(path) in ("network", "tracking")]
    for wrapper in PACKAGE.rglob("*.px[di]"), PACKAGE.rglob("*.pyx"):
        later = [path for path in wrapper if layer(module_of(path)) in ("network", "tracking")]
        waiting += [header for path in later for header in includes_of(path)]
    reached = set()
    while waiting:
        reached.add(path := waiting.pop())
        waiting += INCLUDES[path] - reached
    assert CSRC / "features/rows.h" in reached
    assert not [path for path in reached if c_layer(path) == "codecs"]


def test_the_c_is_plain():
    for path in INCLUDES:
        text = path.read_text()
        assert not re.search(r"Python\.h|\b(?:m|c|re)alloc\(", text), path
        if c_layer(path) != "simd":  # a header's guard is the only condition
            assert len(re.findall(r"^\s*#\s*if", text, re.M)) <= (path.suffix == ".h"), path


def test_importing_allocates_no_large_block():
    code = (
        "import numpy, tracemalloc; tracemalloc.start(); import beatscale;"
        "now, peak = tracemalloc.get_traced_memory(); print(peak - now)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, check=True)
    assert int(done.stdout) < 2 << 20  # compiling a module takes some, if it is not cached
