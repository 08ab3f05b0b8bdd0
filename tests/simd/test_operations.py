"""Each vector operation against its scalar meaning. tests/arm/run does the same for NEON."""

import pytest

from ..support.tools import ROOT, run


@pytest.mark.parametrize("bodies", [[], ["-DBS_PLAIN_C"]], ids=["native", "plain C"])
def test_vector_operations(bodies, tmp_path):
    source, program = ROOT / "tests" / "simd" / "operations.c", tmp_path / "operations"
    run("cc", "-O1", "-std=c11", f"-I{ROOT / 'csrc'}", *bodies, "-o", program, source, "-lm")
    run(program)  # its status is 1 if a lane is wrong
