"""A MIDI tempo map: with the audio at time 0, a DAW's beats and bars fall on the music's.

A DAW clamps a tempo outside its range, which shifts all that follows. So every tempo here lies from
30 to 300 BPM, and a span that would need another gets more or fewer ticks instead.
"""

from __future__ import annotations

import bisect
import io
import itertools
import math
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..errors import printable
from ..result import Result, beat_meters, split_pieces
from .signature import USUAL_METER, time_signature

_QUARTER = 960  # ticks
_SIXTEENTH = _QUARTER // 4  # the grid's unit: not every DAW has a finer one for time signatures
_WHOLE = 4 * _QUARTER
_FASTEST, _SLOWEST = 0.2, 2.0  # seconds in a quarter note: 300 and 30 BPM
_LEEWAY = 1.25  # the ratio by which the usual tempo keeps clear of those, as single beats vary
# A dotted beat has less room above it, or a jig would lose its signature: it is kept up to 182 BPM.
_DOTTED_LEEWAY = 1.1
_BREAK = 3  # usual intervals, above which a gap is counted as several beats
_DEFAULT_BPM = 120  # MIDI's own
_DRIFT = 0.001  # seconds by which a beat may be off before the tempo is set anew
_KEYS = (77, 76)  # General MIDI's wood blocks: for a beat, and for a downbeat
# A file of ours: type 1 with two tracks at 960 ticks, the last of which has only those two keys.
OUR_MIDI = (
    rb"(?s)MThd\0\0\0\x06\0\x01\0\x02\x03\xc0.*MTrk.{4}"
    rb"(?:[\x80-\xff]{0,3}[\0-\x7f][\x89\x99]?[\x4c\x4d]\x40)*\0\xff\x2f\0\Z"
)
_DRUMS = 9  # General MIDI's channel 10


class _Tempo(NamedTuple):
    tick: int
    time: float  # seconds at that tick
    microseconds: int  # in a quarter note


class _Pulse(NamedTuple):
    """How the beats of a piece are written."""

    interval: float  # the usual seconds between them
    note: int  # ticks


def _note_value(interval: float, dotted: bool) -> int:
    """The ticks in a beat: a quarter note, unless the music is very slow or very fast."""
    ticks, leeway = _QUARTER, _LEEWAY
    if dotted and interval / 1.5 >= _FASTEST * _DOTTED_LEEWAY:
        ticks, leeway = _QUARTER * 3 // 2, _DOTTED_LEEWAY
    while ticks < _WHOLE and interval * _QUARTER / ticks > _SLOWEST / _LEEWAY:
        ticks *= 2
    while ticks > _SIXTEENTH and interval * _QUARTER / ticks < _FASTEST * leeway:
        ticks //= 2
    return ticks


def _pulses(result: Result) -> list[_Pulse]:
    """One for each beat."""
    pulses = []
    for part in split_pieces(result):
        interval = 60 / (part.tempo or _DEFAULT_BPM)
        note = _note_value(interval, dotted=time_signature(part).unit == 8)
        pulses += [_Pulse(interval, note)] * len(part.beats)
    return pulses


def _within_range(ticks: int, seconds: float) -> int:
    """Ticks near these that last `seconds` at a tempo in range; 0 if a sixteenth is too long."""
    if seconds * _QUARTER > _SLOWEST * ticks:
        ticks = math.ceil(seconds / _SLOWEST) * _QUARTER
    return min(ticks, int(seconds / _FASTEST * _QUARTER / _SIXTEENTH) * _SIXTEENTH)


def _grid_lines(beats: list[float], pulses: list[_Pulse]) -> list[int]:
    """Each beat's tick. Sixteenths fill the lead-in, and beats a long break, near the usual tempo.

    A beat within 50 ms of the start, or of the last line, is too near for a line of its own.
    """
    lines, tick, last = [], 0, 0.0
    for index, time in enumerate(beats):
        interval, note = pulses[max(index - 1, 0)]
        count = (time - last) / interval
        if index == 0:
            wanted = max(round(count * note / _SIXTEENTH), 1) * _SIXTEENTH
        else:
            wanted = note * (round(count) if count > _BREAK else 1)
        if step := _within_range(wanted, time - last):
            tick, last = tick + step, time
        lines.append(tick)
    return lines


def _microseconds(quarter: float) -> int:
    return round(1e6 * min(max(quarter, _FASTEST), _SLOWEST))


def _tempi(beats: list[float], lines: list[int]) -> list[_Tempo]:
    """Each tempo aims at the next beat from where the last one led, so no errors add up."""
    changes, tick, clock, tempo = [], 0, 0.0, 0
    for time, line in zip(beats, lines, strict=True):
        if quarters := (line - tick) / _QUARTER:
            if not tempo or abs(clock + quarters * tempo / 1e6 - time) > _DRIFT:
                tempo = _microseconds((time - clock) / quarters)
                changes.append(_Tempo(tick, clock, tempo))
            tick, clock = line, clock + quarters * tempo / 1e6
    return changes or [_Tempo(0, 0.0, _microseconds(60 / _DEFAULT_BPM))]


def _click_ticks(beats: list[float], lines: list[int], tempi: list[_Tempo]) -> list[int]:
    """A beat that has no line of its own still sounds at its own time."""
    ticks = []
    for time, (before, line) in zip(beats, itertools.pairwise([0, *lines]), strict=True):
        tempo = tempi[bisect.bisect(tempi, line, key=lambda change: change.tick) - 1]
        exact = tempo.tick + round((time - tempo.time) * 1e6 / tempo.microseconds * _QUARTER)
        ticks.append(line if line > before else max(exact, line))
    return ticks


def _signatures(
    result: Result, lines: list[int], pulses: list[_Pulse]
) -> list[tuple[int, tuple[int, int]]]:
    """Ticks and time signatures. The lead-in, and any odd bar, get a signature of their own."""
    _, lasting, bars = beat_meters(result)
    meters = bars.clip(lasting).tolist()
    downbeats = np.flatnonzero(result.positions == 1).tolist() or [0]
    firsts = {0: 0} | {lines[index]: index for index in downbeats}  # the beat at each bar's tick
    changes: list[tuple[int, tuple[int, int]]] = []
    for start, end in itertools.zip_longest(firsts, [*firsts][1:]):
        note = pulses[firsts[start]].note
        usual = (meters[firsts[start]] or USUAL_METER) * note
        written = note if _WHOLE % note == 0 else note // 3  # a dotted beat is written as three
        stop = end or start + usual
        odd = (stop - start) % usual
        # The lead-in is one short bar and then whole ones. A break has its short bar at the end.
        is_bar = lines[firsts[start]] == start
        spans = (start, odd), (start + odd, usual)
        if is_bar and stop - start > usual:
            spans = (start, usual), (stop - odd, odd)
        for tick, length in spans:
            unit = _SIXTEENTH if length % written else written
            signature = length // unit, _WHOLE // unit
            if length and tick < stop and (not changes or changes[-1][1] != signature):
                changes.append((tick, signature))
    return changes


def write_midi(path: str | None, result: Result) -> bytes:
    from mido import Message, MetaMessage, MidiFile, MidiTrack

    name = printable(PurePath(path or "beatscale").stem)
    conductor, clicks = [(0, MetaMessage("track_name", name=name))], []
    if len(result.beats):
        beats, pulses = result.beats.tolist(), _pulses(result)
        lines = _grid_lines(beats, pulses)
        for tick, (count, unit) in _signatures(result, lines, pulses):
            signature = MetaMessage("time_signature", numerator=count, denominator=unit)
            conductor.append((tick, signature))
        tempi = _tempi(beats, lines)
        conductor += [(t.tick, MetaMessage("set_tempo", tempo=t.microseconds)) for t in tempi]
        ticks = _click_ticks(beats, lines, tempi)
        for tick, position in zip(ticks, result.positions.tolist(), strict=True):
            for kind, at in (("note_on", tick), ("note_off", tick + _SIXTEENTH)):
                clicks.append((at, Message(kind, channel=_DRUMS, note=_KEYS[position == 1])))
    midi = MidiFile(type=1, ticks_per_beat=_QUARTER, charset="utf-8")
    for events in (conductor, clicks):
        events.sort(key=lambda event: event[0])
        deltas = np.diff([tick for tick, _ in events], prepend=0).tolist()
        midi.tracks.append(
            MidiTrack(m.copy(time=d) for (_, m), d in zip(events, deltas, strict=True))
        )
    out = io.BytesIO()
    midi.save(file=out)
    return out.getvalue()
