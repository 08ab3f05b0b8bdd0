from ...core.arrays import Bytes, Floats

SUBBANDS: int
SUBBAND_LINES: int

def reduce_aliases(
    avx2: bool, lines: Floats, block_type: Bytes, mixed: Bytes, types: Bytes
) -> None:
    """In place on [granule, channel, line]; `types` gets each subband's block type."""

class Filterbank:
    """Remembers the granules that the next ones overlap with."""
    def __init__(self, subbands: int) -> None: ...
    def run(self, avx2: bool, lines: Floats, types: Bytes, out: Floats) -> None:
        """From [granule, channel, subband, line] to [sample, 2]; one channel goes to both."""
