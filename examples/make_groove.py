"""Synthesise groove.mp3: drums, bass and chords at 118 BPM in four, from 0.25 s on.

Run it from the checkout; it needs `lame`. The tests use `play` for music with exact beats.
"""

import subprocess
import wave
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]
CHORDS = [(57, 60, 64), (53, 57, 60), (48, 52, 55), (55, 59, 62)]  # MIDI keys, one a bar


def play(beats: Samples, positions: NDArray[np.int64], seconds: float, rate: int) -> Samples:
    """Stereo samples of a small band that plays on `beats`; position 1 starts a bar."""
    rng = np.random.default_rng(0)
    out = np.zeros((int(seconds * rate), 2))

    def decay(length: float, half_life: float) -> tuple[Samples, Samples]:
        time = np.arange(int(length * rate)) / rate
        return time, 0.5 ** (time / half_life) * np.minimum((length - time) / 0.02, 1)

    def add(at: float, sound: Samples, pan: float = 0.0) -> None:
        part = out[round(at * rate) :][: len(sound)]
        part += sound[: len(part), None] * [1 - pan, 1 + pan]

    def note(key: int, length: float) -> Samples:
        time, envelope = decay(length, 0.6 * length)
        phase = 2 * np.pi * 440 * 2 ** ((key - 69) / 12) * time
        return np.asarray(envelope * sum(np.sin(k * phase) / k for k in range(1, 6)))

    bars = np.cumsum(positions == 1)
    for beat, lapse, position, bar in zip(beats, np.gradient(beats), positions, bars, strict=True):
        chord = CHORDS[(bar - 1) % len(CHORDS)]
        time, envelope = decay(0.2, 0.035)
        if position == 1 or (position == 3 and positions.max() > 3):
            kick = np.sin(2 * np.pi * (50 * time + 2 * (1 - np.exp(-40 * time)))) * envelope
            add(beat, kick * (0.4 if position == 1 else 0.3))
        else:
            snare = 0.5 * rng.standard_normal(len(time)) + np.sin(2 * np.pi * 190 * time)
            add(beat, 0.15 * snare * envelope)
        for offset, level in ((0, 0.03), (lapse / 2, 0.015)):
            time, envelope = decay(0.06, 0.01)
            add(beat + offset, level * np.diff(rng.standard_normal(len(time) + 1)) * envelope, 0.4)
        add(beat, note(chord[0] - 24, 0.9 * lapse) * (0.12 if position == 1 else 0.07))
        for key, pan in zip(chord, (-0.5, 0, 0.5), strict=True):
            add(beat, note(key, 0.95 * lapse) * (0.06 if position == 1 else 0.03), pan)
    return np.asarray(0.8 * out / np.abs(out).max())


def main() -> None:
    index = np.arange(24)
    samples = play(0.25 + index * 60 / 118, index % 4 + 1, 12.5, 44100)
    with TemporaryDirectory() as folder:
        with wave.open(f"{folder}/groove.wav", "wb") as wav:
            wav.setparams((2, 2, 44100, 0, "NONE", ""))
            wav.writeframes((samples * 32767).astype("<i2").tobytes())
        mp3 = Path(__file__).with_name("groove.mp3")
        subprocess.run(["lame", "--quiet", "-b", "128", f"{folder}/groove.wav", mp3], check=True)


if __name__ == "__main__":
    main()
