"""Which kernels run. BEATSCALE_PORTABLE=1 in the environment keeps to the portable ones."""

import os

from .network._convolve import cpu_has_avx2

avx2: bool = cpu_has_avx2() and os.environ.get("BEATSCALE_PORTABLE", "0") in ("", "0")
