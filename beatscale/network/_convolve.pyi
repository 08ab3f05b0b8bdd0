from ..arrays import Floats

def vector_level() -> int: ...

class Layer:
    def __init__(
        self,
        weights: Floats,
        bias: Floats,
        inputs: int,
        dilation: int,
        accumulate: bool,
        rectify: bool,
    ) -> None: ...
    def run(
        self, level: int, source: Floats, source_start: int, rows: int, out: Floats, out_start: int
    ) -> None:
        """Centred taps: `source` holds their reach of padding on either side of its rows."""
