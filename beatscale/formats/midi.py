"""A MIDI tempo map: with the audio at time 0, a DAW's beats and bars fall on the music's."""

from __future__ import annotations

import io
import itertools
from pathlib import PurePath

import numpy as np

from ..core.arrays import Doubles
from ..errors import printable
from ..result import Result

_TICKS = 960  # in a quarter note
_SIXTEENTH = _TICKS // 4
_SLOWEST = 8.0  # seconds in a quarter note; the format ends at 16.7
_DRIFT = 0.001  # seconds by which a beat may be off before the tempo is set anew
_KEYS = (77, 76)  # General MIDI's wood blocks: for a beat, and for a downbeat
_DRUMS = 9


def _ticks(result: Result) -> list[int]:
    """Each beat's. Sixteenths fill the lead-in, and quarters a long break, near the tempo."""
    usual = 60 / (result.tempo or 120)
    intervals = np.diff(result.beats)
    steps = np.where(intervals > min(3 * usual, _SLOWEST), np.rint(intervals / usual), 1)
    lead = max(round(4 * result.beats[0] / usual), result.beats[0] > _DRIFT) * _SIXTEENTH
    return [int(lead + _TICKS * quarters) for quarters in np.append(0, steps.cumsum())]


def _tempi(times: Doubles, ticks: list[int]) -> list[tuple[int, int]]:
    """Ticks, and microseconds in a quarter note. Rounding errors do not add up."""
    changes, tick, clock, tempo = [], 0, 0.0, 0
    for time, next_tick in zip(times.tolist(), ticks, strict=True):
        if quarters := (next_tick - tick) / _TICKS:
            if not tempo or abs(clock + quarters * tempo / 1e6 - time) > _DRIFT:
                tempo = min(max(round(1e6 * (time - clock) / quarters), 1), 0xFFFFFF)
                changes.append((tick, tempo))
            tick, clock = next_tick, clock + quarters * tempo / 1e6
    return changes


def _signatures(result: Result, ticks: list[int]) -> list[tuple[int, tuple[int, int]]]:
    """The lead-in, and any odd bar, get a signature of their own."""
    usual = (result.meter or 4) * _TICKS
    starts = [tick for tick, p in zip(ticks, result.positions, strict=True) if p == 1] or ticks[:1]
    starts = sorted({0, *starts})
    changes: list[tuple[int, tuple[int, int]]] = []
    for start, stop in itertools.pairwise([*starts, starts[-1] + usual]):
        # A long stretch is one short bar, and then whole ones.
        odd = (stop - start) % usual
        for tick, length in [(start, odd)] * (odd > 0) + [(start + odd, usual)] * (
            stop - start > odd
        ):
            unit = _SIXTEENTH if length % _TICKS else _TICKS
            signature = length // unit, 4 * _TICKS // unit
            if not changes or changes[-1][1] != signature:
                changes.append((tick, signature))
    return changes


def write_midi(path: str | None, result: Result) -> bytes:
    from mido import Message, MetaMessage, MidiFile, MidiTrack

    name = printable(PurePath(path or "beatscale").stem)
    conductor, clicks = [(0, MetaMessage("track_name", name=name))], []
    if len(result.beats):
        ticks = _ticks(result)
        for tick, (count, unit) in _signatures(result, ticks):
            conductor.append(
                (tick, MetaMessage("time_signature", numerator=count, denominator=unit))
            )
        conductor += [
            (t, MetaMessage("set_tempo", tempo=q)) for t, q in _tempi(result.beats, ticks)
        ]
        for tick, position in zip(ticks, result.positions.tolist(), strict=True):
            for kind, at in (("note_on", tick), ("note_off", tick + _SIXTEENTH)):
                clicks.append((at, Message(kind, channel=_DRUMS, note=_KEYS[position == 1])))
    midi = MidiFile(type=1, ticks_per_beat=_TICKS, charset="utf-8")
    for events in (conductor, clicks):
        events.sort(key=lambda event: event[0])
        deltas = np.diff([tick for tick, _ in events], prepend=0).tolist()
        midi.tracks.append(
            MidiTrack(m.copy(time=d) for (_, m), d in zip(events, deltas, strict=True))
        )
    out = io.BytesIO()
    midi.save(file=out)
    return out.getvalue()
