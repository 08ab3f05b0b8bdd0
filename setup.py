"""The compiled extensions; everything else is in pyproject.toml."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup


def c_files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path("csrc").glob(pattern))


SOURCES = {
    "beatscale.mp3._reader": c_files("reader.c", "mp3/*.c", "features/bands.c", "features/side.c"),
    "beatscale.features._kernels": c_files(
        "features/bands.c", "features/decimate.c", "features/*_inputs.c"
    ),
    "beatscale.features._series": [],
    "beatscale.network._convolve": c_files("network/*.c"),
    "beatscale.induction._graph": c_files("induction/*.c"),
    "beatscale.induction._click": [],
    "beatscale.induction._curves": [],
    "beatscale.induction._patterns": [],
    "beatscale.bars._viterbi": [],
    "beatscale.live._pulse": [],
    "beatscale.live._listener": c_files("features/*_inputs.c", "live/causal.c"),
}
# No -march: vector kernels are chosen at run time. The -fno flags help loops to be vectorised, and
# change no result.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"]

setup(
    ext_modules=cythonize(
        [
            Extension(
                name,
                [name.replace(".", "/") + ".pyx", *sources],
                include_dirs=["csrc"],
                depends=c_files("**/*.h"),
                extra_compile_args=["/O2", "/std:c11"] if sys.platform == "win32" else FLAGS,
            )
            for name, sources in SOURCES.items()
        ],
        build_dir="build",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
        },
    )
)
