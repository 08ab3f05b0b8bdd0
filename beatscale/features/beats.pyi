from ..core.arrays import Bytes, Doubles
from .inputs import Inputs, _Kind

PITCH_CLASSES: int
PITCH_INPUTS: int
BEAT_INPUTS: int

class BeatInputs(Inputs):
    """Inputs in which a beat takes the place of twelve frames, one for each pitch class. The frame
    inputs are the chromas. The inputs of its three groups, side by side, are all the others."""

    def __init__(
        self, avx2: bool, kind: _Kind, rows: Bytes, silence: int, starts: Doubles, lengths: Doubles
    ) -> None:
        """`starts` and `lengths` are the beats', in frames."""
