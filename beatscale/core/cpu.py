"""Which kernels run. BEATSCALE_KERNELS=portable in the environment picks the 128-bit ones."""

import os

from ._native import has_avx2

avx2: bool = has_avx2() and os.environ.get("BEATSCALE_KERNELS") != "portable"
