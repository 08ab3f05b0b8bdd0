from array import array

from ...source import Source

NO_STAMP: int

class Walk:
    offsets: array[int]  # this and the next are by packet of the track
    sizes: array[int]
    ends: array[int]  # this and the next three are by run; see `fragments.Runs`
    stamps: array[int]
    ticks: array[int]
    broken_bytes: array[int]
    broken: list[tuple[int, int]]  # from each broken box up to the next fragment
    boxes: int  # how many were looked at
    packets: int  # how many the track has, which may be more than were listed

    def __init__(
        self,
        source: Source,
        base: int,
        track: int,
        usual: dict[int, tuple[int, int]],
        *,
        boxes: int,
        packets: int,
        runs: int,
        broken: int,
    ) -> None:
        """`usual` gives a packet's ticks and size, by the number of its track.

        The walk stops when it has `runs` runs, or more than `boxes`, `packets` or `broken`.
        """

    def run(self, offset: int) -> None: ...
