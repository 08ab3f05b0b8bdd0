"""Render a score with FluidSynth's library, which keeps the sound fonts loaded between scores."""

from __future__ import annotations

import ctypes
import ctypes.util
import functools
from pathlib import Path

import numpy as np

from .score import DRUMS, Score

RATE = 44100
SOUND_FONTS = [
    b"/usr/share/sounds/sf2/FluidR3_GM.sf2",
    b"/usr/share/sounds/sf3/MuseScore_General_Lite.sf3",
]
# Real drums, recorded in many layers. Their keys are near enough to General MIDI's.
RECORDED_KITS = [
    b"/usr/share/sounds/sf2/Black_Pearl_4_LV2.sf2",
    b"/usr/share/sounds/sf2/Red_Zeppelin_4_LV2.sf2",
]
FILES = [Path(name.decode()) for name in SOUND_FONTS + RECORDED_KITS]
DRUM_KITS = [0, 0, 8, 16, 24, 25, 32, 40]
VOLUME, PAN, REVERB = 7, 10, 91


@functools.cache
def _open() -> tuple[ctypes.CDLL, ctypes.c_void_p, list[int]]:
    lib = ctypes.CDLL(ctypes.util.find_library("fluidsynth"))
    lib.new_fluid_settings.restype = lib.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(lib.new_fluid_settings())
    lib.fluid_settings_setint(settings, b"synth.chorus.active", 0)
    lib.fluid_settings_setint(settings, b"synth.polyphony", 48)
    synth = ctypes.c_void_p(lib.new_fluid_synth(settings))
    return (
        lib,
        synth,
        [lib.fluid_synth_sfload(synth, path, 0) for path in SOUND_FONTS + RECORDED_KITS],
    )


def render(score: Score, rng: np.random.Generator, seconds: float, drumless: float) -> np.ndarray:
    """Stereo samples at `RATE`, with a random mix and kit. `drumless` is the chance of no drums."""
    lib, synth, fonts = _open()
    general, recorded = fonts[: len(SOUND_FONTS)], fonts[len(SOUND_FONTS) :]
    plain_kit = all(36 <= note.key <= 59 for note in score.notes if note.channel == DRUMS)
    lib.fluid_synth_system_reset(synth)  # so that no score rings on into the next
    room = rng.uniform(0, 100)
    for channel in range(16):
        drums = channel == DRUMS
        program = int(rng.choice(DRUM_KITS)) if drums else score.programs.get(channel, 0)
        volume = score.volumes.get(channel, 100) * rng.uniform(0.6, 1.25)
        if drums and rng.random() < drumless and any(n.channel != DRUMS for n in score.notes):
            volume = 0
        lib.fluid_synth_program_select(
            synth, channel, int(rng.choice(general)), 128 * drums, program
        )
        if drums and plain_kit and rng.random() < 0.45:
            lib.fluid_synth_program_select(synth, channel, int(rng.choice(recorded)), 0, 0)
        lib.fluid_synth_cc(synth, channel, VOLUME, int(min(volume, 127)))
        lib.fluid_synth_cc(synth, channel, PAN, 64 if drums else int(rng.triangular(0, 64, 127)))
        lib.fluid_synth_cc(synth, channel, REVERB, int(room * rng.random()))
    events = [(n.start, n.velocity, n.channel, n.key) for n in score.notes]
    events += [(max(n.end - 1e-3, n.start + 0.01), 0, n.channel, n.key) for n in score.notes]
    events = [event for event in events if event[0] < seconds]
    samples = np.zeros((int(seconds * RATE), 2), np.float32)
    done = 0
    for time, velocity, channel, key in [*sorted(events), (seconds, 0, 0, 0)]:
        until = min(int(time * RATE), len(samples))
        if until > done:
            out = ctypes.c_void_p(samples[done:].ctypes.data)
            lib.fluid_synth_write_float(synth, until - done, out, 0, 2, out, 1, 2)
            done = until
        lib.fluid_synth_noteon(synth, channel, int(key), velocity)
    return samples
