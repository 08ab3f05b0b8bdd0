"""The compiled extensions; everything else is in pyproject.toml.

Each `.pyx` file is an extension. A line `# csrc: PATTERN ...` in it names its C files.
"""

import copy
import os
import re
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# No -march: vector kernels are chosen at run time. The -fno flags help loops to be vectorised, and
# change no result.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math", "-fvisibility=hidden"]
# Cython's memoryview code, which would otherwise be compiled into every extension.
SHARED = "beatscale.core._shared"


def c_files(*patterns: str) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path("csrc").glob(pattern))


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=["csrc"],
        depends=c_files("**/*.h"),
        libraries=[] if sys.platform == "win32" else ["m"],
        extra_compile_args=["/O2", "/std:c11"] if sys.platform == "win32" else FLAGS,
    )


def wrapper(path: Path) -> Extension:
    patterns = " ".join(re.findall(r"^# csrc: (.*)", path.read_text("utf-8"), re.M)).split()
    return extension(".".join(path.with_suffix("").parts), [path.as_posix(), *c_files(*patterns)])


class ParallelBuild(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extension(self, ext: Extension) -> None:
        # Two extensions may compile one C file at the same time, so each gets its own folder.
        own = copy.copy(self)
        own.build_temp = str(Path(self.build_temp, ext.name))
        build_ext.build_extension(own, ext)


setup(
    cmdclass={"build_ext": ParallelBuild},
    ext_modules=cythonize(
        [extension(SHARED, []), *map(wrapper, sorted(Path("beatscale").rglob("*.pyx")))],
        build_dir="build",
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
            "binding": False,
        },
    ),
)
