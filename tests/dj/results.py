"""Results whose beats lie on their segments, and a grid as a DJ program would draw it."""

import dataclasses

import numpy as np
from hypothesis import strategies as st

from beatscale import Piece, Result, Segment
from beatscale.dj.marks import shifted
from beatscale.tracking.assembly import join_pieces


def on_grid(*stretches, start=0.3, meter=4, tail=0.1):
    """Each stretch is (bpm, its beats' positions), or has the seconds of a pause after those."""
    beats, positions, segments, time = [], [], [], start
    for bpm, places, *pause in stretches:
        segments.append(Segment(time, bpm, places[0]))
        beats += [time + n * 60 / bpm for n in range(len(places))]
        positions += places
        time += len(places) * 60 / bpm + sum(pause)
    return Result(
        beats=np.array(beats), positions=np.array(positions), tempo=stretches[0][0], meter=meter,
        confidence=0.9, bar_confidence=0.9, segments=tuple(segments), detector="tbd",
        duration=beats[-1] + tail, warnings=(),
    )  # fmt: skip


def bars(*lengths):
    return [position for length in lengths for position in range(1, length + 1)]


@st.composite
def results(draw):
    """With pickups, odd bars, pauses, and changes of tempo anywhere in a bar."""
    meter = draw(st.integers(2, 7))
    lengths = draw(st.lists(st.just(meter) | st.integers(2, 7), min_size=2, max_size=12))
    positions = bars(meter, *lengths)[draw(st.integers(0, meter - 1)) :]
    cuts = sorted(draw(st.sets(st.integers(1, len(positions) - 1), max_size=4)))
    stretches = [
        (draw(st.floats(60, 200)), positions[a:b], draw(st.just(0.0) | st.floats(0, 20)))
        for a, b in zip([0, *cuts], [*cuts, None], strict=True)
    ]
    return on_grid(*stretches, start=draw(st.floats(0, 3)), meter=meter)


def drawn(marks, end, meter):
    """The times and positions that follow from (start, bpm, position) marks."""
    times, positions = [], []
    for (start, bpm, position), stop in zip(marks, [*(m[0] for m in marks[1:]), end], strict=True):
        counts = np.arange(np.ceil((stop - start) * bpm / 60 - 0.01), dtype=int)
        times += list(start + counts * 60 / bpm)
        positions += list((position - 1 + counts) % meter + 1)
    return np.array(times), np.array(positions)


def album(*songs, gap=2.0):
    """Results of `on_grid`, one after another, each as a piece."""
    parts, time = [], 0.0
    for song in songs:
        piece = Piece(0.0, song.duration, song.tempo, song.meter)
        parts.append(shifted(dataclasses.replace(song, pieces=(piece,)), time))
        time += song.duration + gap
    return dataclasses.replace(join_pieces(parts), duration=time - gap)
