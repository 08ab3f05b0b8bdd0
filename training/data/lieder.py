"""Songs of the OpenScore Lieder corpus, read from MusicXML and given a tempo."""

from __future__ import annotations

import collections
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from .jazz import PITCH_CLASSES
from .score import Note, Score, beat_of

# General MIDI programs for the voice and for the piano's part.
VOICES, PLAYERS = [40, 42, 52, 53, 53, 60, 68, 71, 73], [0, 0, 0, 0, 1, 6, 24, 45, 46, 48, 48, 49]
MEASURES = 48  # that are read: enough for an excerpt, and most songs keep one tempo for so long


def _key(pitch: ElementTree.Element) -> int:
    octave, alter = int(pitch.findtext("octave", "4")), float(pitch.findtext("alter", "0"))
    return 12 * (octave + 1) + PITCH_CLASSES[pitch.findtext("step", "C")] + round(alter)


def _read_part(part: ElementTree.Element, channel: int) -> Score:
    """Its times are quarter notes. The first measure may be an upbeat."""
    notes: list[Note] = []
    beats: list[tuple[float, int]] = []
    tied: dict[int, int] = {}  # by key, the index of the note that goes on
    divisions, (length, meter), start = 1.0, beat_of(4, 4), 0.0
    for measure in part.findall("measure")[:MEASURES]:
        now = onset = end = start
        for element in measure:
            divisions = float(element.findtext("divisions") or divisions)
            if (upper := element.findtext("time/beats", "")).isdigit():
                length, meter = beat_of(int(upper), int(element.findtext("time/beat-type", "4")))
            duration = float(element.findtext("duration", "0")) / divisions
            if element.find("chord") is None:
                onset, now = now, now + (-duration if element.tag == "backup" else duration)
            end = max(end, now)
            if duration and (pitch := element.find("pitch")) is not None:
                key, ties = _key(pitch), {tie.get("type") for tie in element.findall("tie")}
                if "stop" in ties and key in tied:
                    notes[tied[key]] = notes[tied[key]]._replace(end=onset + duration)
                else:
                    tied[key] = len(notes)
                    notes.append(Note(onset, onset + duration, channel, key, 0))
        first = end - length * meter if start == 0 else start
        places = [(first + i * length, i + 1) for i in range(meter)]
        beats += [(at, position) for at, position in places if start - 1e-6 <= at < end - 1e-6]
        start = end
    table = np.array(beats).reshape(-1, 2)
    return Score(notes, table[:, 0], table[:, 1].astype(int))


def lied(rng: np.random.Generator, seconds: float, corpus: Path) -> Score:
    """At about the tempo that its transcriber set for playback. Without one it has no notes."""
    songs = sorted(corpus.glob("*.musicxml"))
    root = ElementTree.parse(songs[rng.integers(len(songs))]).getroot()
    *voices, piano = root.findall("part")
    score = _read_part(piano, 1)
    tempi = [sound.get("tempo") for sound in root.iter("sound") if sound.get("tempo")]
    if not tempi or len(score.beats) < 16:
        return Score([], score.beats, score.positions)
    score.notes += [note for voice in voices[:2] for note in _read_part(voice, 0).notes]
    accents = collections.defaultdict(
        int, zip(score.beats.round(3), 4 + 5 * (score.positions == 1), strict=True)
    )
    swell = np.cumsum(rng.normal(0, 2, len(score.beats))).clip(-18, 18)
    for i, note in enumerate(score.notes):
        loudness = 66 + 12 * (note.channel == 0) + np.interp(note.start, score.beats, swell)
        score.notes[i] = note._replace(velocity=int(loudness + accents[round(note.start, 3)]))
    score.programs = {0: int(rng.choice(VOICES)), 1: int(rng.choice(PLAYERS))}
    quarters_a_second = float(tempi[0] or 0) / 60 * rng.uniform(0.9, 1.15)
    return score.random_excerpt(rng, seconds, quarters_a_second)
