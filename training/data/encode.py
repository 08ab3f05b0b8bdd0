"""Encode with real encoders, so that no model learns one encoder's bit allocation."""

from __future__ import annotations

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

# Samples by which a file without a gapless tag plays late: the encoder's delay plus the decoder's.
UNTAGGED_DELAY = {"lame": 1105, "ffmpeg": 1105, "shine": 1057, "aac": 0}


@dataclass(frozen=True)
class Encoding:
    encoder: str = "lame"
    mode: str = "cbr"
    bitrate: int = 128  # kbit/s; for "vbr", the quality from 0 (best) to 9
    rate: int = 44100
    channels: int = 2
    options: tuple[str, ...] = ()

    @property
    def suffix(self) -> str:
        return ".m4a" if self.encoder == "aac" else ".mp3"

    def command(self, wav: Path, mp3: Path) -> list[str]:
        amount = str(self.bitrate)
        if self.encoder == "shine":
            mono = ["-m"] if self.channels == 1 else []
            return ["shineenc", "-q", "-b", amount, *mono, *self.options, str(wav), str(mp3)]
        if self.encoder == "lame":
            flag = {"cbr": "-b", "abr": "--abr", "vbr": "-V"}[self.mode]
            rate = ["--resample", f"{self.rate / 1000:g}"]
            return ["lame", "--quiet", *rate, flag, amount, *self.options, str(wav), str(mp3)]
        control = ["-q:a", amount] if self.mode == "vbr" else ["-b:a", f"{amount}k"]
        if self.encoder == "ffmpeg":
            control += ["-abr", str(int(self.mode == "abr"))]
        control += self.options
        return ["ffmpeg", "-v", "error", "-nostdin", "-y", "-i", str(wav), *control, str(mp3)]

    def write(self, samples: np.ndarray, mp3: Path) -> float:
        """Encode `samples`, already at `rate`; return the seconds by which the file plays late."""
        with tempfile.TemporaryDirectory() as folder:
            wav = Path(folder, "in.wav")
            soundfile.write(wav, np.clip(samples, -1, 1), self.rate, "PCM_16")
            subprocess.run(self.command(wav, mp3), check=True, capture_output=True)
        return self.delay(mp3)

    def delay(self, mp3: Path) -> float:
        head = mp3.read_bytes()[:256]
        tagged = b"Xing" in head or b"Info" in head
        return 0.0 if tagged else UNTAGGED_DELAY[self.encoder] / self.rate


def random_encoding(rng: np.random.Generator) -> Encoding:
    """A draw that leans, as collections do, towards LAME joint stereo at 44.1 kHz."""
    encoder = str(rng.choice(["lame", "ffmpeg", "shine"], p=[0.68, 0.12, 0.2]))
    rate = int(rng.choice([44100, 48000, 32000, 24000, 22050], p=[0.68, 0.11, 0.07, 0.04, 0.1]))
    channels = 1 if rng.random() < 0.35 else 2
    mode = "cbr" if encoder == "shine" else str(rng.choice(["cbr", "cbr", "cbr", "abr", "vbr"]))
    bitrates = [32, 48, 64, 64, 80, 96, 112, 128, 128, 128, 128, 128, 160, 192, 192, 256, 320]
    bitrate = int(rng.choice([b for b in bitrates if rate >= 32000 or b <= 160]))
    if encoder == "shine" and channels == 1:
        bitrate = min(bitrate, 192)  # above that, it writes frames that no player accepts
    options: tuple[str, ...] = ()
    if encoder == "lame":
        options = ("-q", str(rng.choice([3, 3, 5, 7, 7])))
        if channels == 2 and rng.random() < 0.12:
            options += ("-m", "s")
    if mode == "vbr":
        bitrate = int(rng.integers(0, 8))
    return Encoding(encoder, mode, bitrate, rate, channels, options)


def random_aac(rng: np.random.Generator) -> Encoding:
    """FFmpeg's encoder. An MP4 file states its delay, so it never plays late."""
    rate = int(rng.choice([44100, 48000, 22050], p=[0.6, 0.25, 0.15]))
    bitrate = int(rng.choice([64, 96, 128, 128, 192, 256] if rate > 22050 else [32, 48, 64]))
    options = ("-aac_coder", "fast", "-aac_pns", str(rng.integers(2)))
    return Encoding("aac", "cbr", bitrate, rate, 1 if rng.random() < 0.25 else 2, options)
