"""Which kernels run. BEATSCALE_KERNELS=portable in the environment turns the vector ones off."""

import os

from ._native import has_avx2

avx2: bool = has_avx2() and os.environ.get("BEATSCALE_KERNELS") != "portable"
