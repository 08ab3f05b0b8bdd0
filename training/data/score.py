"""Notes with exact beats: the common form of everything that gets rendered. Times are seconds."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np

DRUMS = 9  # the General MIDI percussion channel
SUSTAIN_PEDAL = 64  # its controller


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

    def random_excerpt(self, rng: np.random.Generator, seconds: float, speed: float) -> Score:
        start = rng.uniform(0, max(self.beats[-1] - seconds * speed - 4, 0))
        return self.excerpt(start, seconds, speed)

    def times(self, places: np.ndarray) -> np.ndarray:
        """Of places that are counted in beats from the first."""
        return np.asarray(np.interp(places, np.arange(len(self.beats)), self.beats))

    def phases(self) -> np.ndarray:
        """Where within its beat each note starts, from 0 to 1."""
        starts = np.array([note.start for note in self.notes])
        return np.asarray(np.interp(starts, self.beats, np.arange(len(self.beats))) % 1)

    def subdivision(self) -> int:
        """3 where most notes between the beats fall on thirds, 2 on halves; 0 if neither holds."""
        phases = self.phases()
        halves, thirds = (np.sum(np.abs(phases - at) < 0.05) for at in (1 / 2, 2 / 3))
        if halves + thirds < len(self.beats) / 8:
            return 0
        return 2 if halves > 2 * thirds else 3 if thirds > 2 * halves else 0

    def humanised(self, rng: np.random.Generator, rubato: float = 0.0) -> Score:
        """The score as players would give it: a wandering tempo and loose timing.

        `rubato` is the share by which they linger and hurry from one second to the next.
        """
        knots = np.arange(0, max(n.end for n in self.notes) + self.beats[-1] + 2, 1.0)
        drift = np.cumsum(rng.normal(0, rng.choice([0, 0, 0.003, 0.008, 0.02]), len(knots)))
        drift += np.convolve(rng.normal(0, rubato, len(knots) + 1), [0.7, 0.7], "valid")
        played = np.concatenate([[0], np.cumsum(np.exp(drift - drift.mean()))[:-1]])
        slop = rng.choice([0, 0.003, 0.007, 0.012])
        notes = []
        for note in self.notes:
            times = np.interp([note.start, note.end], knots, played) + rng.normal(0, slop)
            velocity = int(np.clip(note.velocity * rng.normal(1, 12 * slop), 1, 127))
            notes.append(Note(max(times[0], 0), times[1], note.channel, note.key, velocity))
        beats = np.interp(self.beats, knots, played)
        return Score(notes, beats, self.positions, self.programs, self.volumes)


def beat_of(numerator: int, denominator: int) -> tuple[float, int]:
    """A time signature's beat in quarter notes, and its beats in a bar. 6/8 has two dotted ones."""
    if denominator >= 8 and numerator in (6, 9, 12):
        return 12 / denominator, numerator // 3
    return 4 / denominator, numerator


def count_beats(signatures: dict[float, tuple[int, int]], end: float) -> tuple[np.ndarray, ...]:
    """Beats in quarter notes, and their positions. Each time signature starts a bar."""
    beats, positions = [], []
    starts = sorted(signatures)
    for start, stop in zip(starts, [*starts[1:], end], strict=True):
        length, meter = beat_of(*signatures[start])
        beats.append(np.arange(start, stop - 1e-6, length))
        positions.append(np.arange(len(beats[-1])) % meter + 1)
    return np.concatenate(beats), np.concatenate(positions)


def read_midi(path: Path) -> Score:
    """A MIDI file, with the beats of its tempo map and time signatures."""
    midi = mido.MidiFile(path, clip=True)
    score = Score([], np.zeros(0), np.zeros(0, int))
    held: dict[tuple[int, int], tuple[float, int]] = {}
    pedalled: dict[int, set[int]] = {}  # by channel whose pedal is down: the keys that are up
    quarters, seconds, tempo = [0.0], [0.0], 500_000
    signatures, ticks = {0.0: (4, 4)}, 0

    def release(channel: int, key: int) -> None:
        if (channel, key) in held:
            start, velocity = held.pop((channel, key))
            score.notes.append(Note(start, seconds[-1], channel, key, velocity))

    for message in mido.merge_tracks(midi.tracks, skip_checks=True):
        ticks += message.time
        quarters.append(ticks / midi.ticks_per_beat)
        seconds.append(seconds[-1] + mido.tick2second(message.time, midi.ticks_per_beat, tempo))
        if message.type == "set_tempo":
            tempo = message.tempo
        elif message.type == "time_signature" and message.numerator:
            signatures[quarters[-1]] = message.numerator, message.denominator
        elif message.type == "program_change":
            score.programs.setdefault(message.channel, message.program)
        elif message.type == "control_change" and message.control == 7 and message.value:
            score.volumes.setdefault(message.channel, message.value)
        elif message.type == "control_change" and message.control == SUSTAIN_PEDAL:
            if message.value >= 64:
                pedalled.setdefault(message.channel, set())
            else:
                for key in sorted(pedalled.pop(message.channel, ())):
                    release(message.channel, key)
        elif message.type == "note_on" and message.velocity:
            release(message.channel, message.note)
            pedalled.get(message.channel, set()).discard(message.note)
            held[message.channel, message.note] = (seconds[-1], message.velocity)
        elif message.type in ("note_on", "note_off") and message.channel in pedalled:
            pedalled[message.channel].add(message.note)
        elif message.type in ("note_on", "note_off"):
            release(message.channel, message.note)
    for channel, key in list(held):
        release(channel, key)
    places, score.positions = count_beats(signatures, quarters[-1])
    score.beats = np.interp(places, quarters, seconds)
    return score
