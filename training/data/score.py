"""Notes with exact beats: the common form of everything that gets rendered. Times are seconds."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np

DRUMS = 9  # the General MIDI percussion channel


class Note(NamedTuple):
    start: float
    end: float
    channel: int
    key: int
    velocity: int


@dataclass
class Score:
    notes: list[Note]
    beats: np.ndarray
    positions: np.ndarray
    programs: dict[int, int] = field(default_factory=dict)
    volumes: dict[int, int] = field(default_factory=dict)

    def excerpt(self, start: float, seconds: float, speed: float) -> Score:
        """`seconds` of playing time from `start`, at `speed` times the written tempo."""
        stop = start + seconds * speed
        notes = [
            n._replace(start=(n.start - start) / speed, end=(n.end - start) / speed)
            for n in self.notes
            if start <= n.start < stop
        ]
        keep = (self.beats >= start) & (self.beats < stop)
        beats = (self.beats[keep] - start) / speed
        return Score(notes, beats, self.positions[keep], dict(self.programs), dict(self.volumes))

    def humanised(self, rng: np.random.Generator) -> Score:
        """The score as players would give it: a wandering tempo and loose timing."""
        knots = np.arange(0, max(n.end for n in self.notes) + self.beats[-1] + 2, 1.0)
        drift = np.cumsum(rng.normal(0, rng.choice([0, 0, 0.003, 0.008, 0.02]), len(knots)))
        played = np.concatenate([[0], np.cumsum(np.exp(drift - drift.mean()))[:-1]])
        slop = rng.choice([0, 0.003, 0.007, 0.012])
        notes = []
        for note in self.notes:
            times = np.interp([note.start, note.end], knots, played) + rng.normal(0, slop)
            velocity = int(np.clip(note.velocity * rng.normal(1, 12 * slop), 1, 127))
            notes.append(Note(max(times[0], 0), times[1], note.channel, note.key, velocity))
        beats = np.interp(self.beats, knots, played)
        return Score(notes, beats, self.positions, self.programs, self.volumes)


def read_midi(path: Path) -> Score:
    """A MIDI file, with a beat on each quarter note of its tempo map."""
    midi = mido.MidiFile(path, clip=True)
    score = Score([], np.zeros(0), np.zeros(0, int))
    held: dict[tuple[int, int], tuple[float, int]] = {}
    ticks, seconds, tempo = [0], [0.0], 500_000
    meters = {0: 4}
    for message in mido.merge_tracks(midi.tracks, skip_checks=True):
        ticks.append(ticks[-1] + message.time)
        now = seconds[-1] + mido.tick2second(message.time, midi.ticks_per_beat, tempo)
        seconds.append(now)
        if message.type == "set_tempo":
            tempo = message.tempo
        elif message.type == "time_signature":
            simple = message.denominator == 4
            meters[round(ticks[-1] / midi.ticks_per_beat)] = message.numerator if simple else 0
        elif message.type == "program_change":
            score.programs.setdefault(message.channel, message.program)
        elif message.type == "control_change" and message.control == 7 and message.value:
            score.volumes.setdefault(message.channel, message.value)
        elif message.type in ("note_on", "note_off"):
            key = (message.channel, message.note)
            if key in held:
                start, velocity = held.pop(key)
                score.notes.append(Note(start, now, *key, velocity))
            if message.type == "note_on" and message.velocity:
                held[key] = (now, message.velocity)
    score.beats = np.interp(np.arange(0, ticks[-1], midi.ticks_per_beat), ticks, seconds)
    index = np.arange(len(score.beats))
    score.positions = np.zeros(len(index), int)
    for first, meter in sorted(meters.items()):
        score.positions[first:] = (index[first:] - first) % meter + 1 if meter else 0
    return score
