"""Which kernels run. BEATSCALE_KERNELS=portable or avx2 in the environment sets a ceiling."""

import os

from .network._convolve import vector_level

LEVELS = ("portable", "avx2", "avx512")  # only the networks have a kernel of the last kind

_ceiling = os.environ.get("BEATSCALE_KERNELS")
level: int = min(vector_level(), LEVELS.index(_ceiling) if _ceiling in LEVELS else len(LEVELS))
avx2: bool = level > 0
