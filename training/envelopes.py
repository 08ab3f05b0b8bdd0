"""Fit the weights with which the MP3 and AAC readers estimate the spectrum above their low lines.

`python -m training.envelopes WORK` takes the annotated examples and the soundtracks that `prepare`
has put in WORK, and writes the weights into csrc/codecs. A network that was trained on the rows of
the old weights must then be trained again.
"""

from __future__ import annotations

import argparse
import math
import tempfile
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile
import soxr
import torch

from beatscale.codecs.aac import _reader as aac
from beatscale.codecs.audio import open_audio
from beatscale.codecs.granules import ENVELOPE_BANDS, ENVELOPE_EDGES
from beatscale.codecs.mp3 import _reader as mp3
from beatscale.codecs.mp3 import fields

from .data.encode import Encoding, random_aac, random_encoding
from .data.examples import Encode
from .data.sources import soundtracks

_CODECS = Path(__file__).parents[1] / "csrc" / "codecs"
_SECONDS = 6  # of an excerpt
_RANGE = 10**-5.5  # under an excerpt's loud lines, from where on errors no longer count
# Beats are found from changes of level, so an error in a change counts more than one in the level.
_CHANGE_WEIGHT, _CHANGE_GRANULES = 2, 2
_MID_SIDE = 2  # in `joint`, the last byte but one of mp3_granule_info


def _any_mp3(rng: np.random.Generator) -> Encoding:
    """Also at the lowest sample rates, of which the examples have none."""
    if rng.random() < 0.8:
        return random_encoding(rng)
    rate, bitrate = rng.choice([8000, 11025, 12000, 16000]), rng.choice([16, 24, 32, 48, 64])
    return Encoding(bitrate=int(bitrate), rate=int(rate), channels=int(rng.integers(1, 3)))


def _excerpt(track: Path, encode: Encode, rng: np.random.Generator) -> bytes:
    info, encoding = soundfile.info(track), encode(rng)
    first = int(rng.uniform(0, info.duration - _SECONDS) * info.samplerate)
    samples, rate = soundfile.read(track, _SECONDS * info.samplerate, first, always_2d=True)
    samples = samples[:, [0, -1]] if encoding.channels == 2 else samples.mean(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"excerpt{encoding.suffix}")
        encoding.write(soxr.resample(samples, rate, encoding.rate), path)
        return path.read_bytes()


def _envelope(excerpt: bytes) -> np.ndarray:
    """What the reader estimates with the weights that it has now."""
    with open_audio(excerpt) as audio:
        assert audio.stream is not None
        return np.concatenate([low.envelope.copy() for low in audio.stream.low_bands(0, _SECONDS)])


def _truth(energies: np.ndarray, line_width: float) -> tuple[np.ndarray, float]:
    """The envelope of lines' energies [granule, line], and the least energy that counts."""
    centres = (np.arange(energies.shape[1]) + 0.5) * line_width
    inside = np.digitize(centres, ENVELOPE_EDGES)[:, None] == range(1, len(ENVELOPE_EDGES))
    floor = _RANGE * float(np.quantile(energies.max(1), 0.9)) + 1e-16
    return energies @ (inside / np.maximum(inside.sum(0), 1)), floor


def _mp3_layers() -> tuple[np.ndarray, np.ndarray]:
    """The reader's own mp3_envelope_model."""
    weights = np.frombuffer(mp3.envelope_weights(), np.float32)
    hidden, out = np.split(weights, [mp3.ENVELOPE_CLUES * mp3.ENVELOPE_UNITS])
    return hidden.reshape(mp3.ENVELOPE_CLUES, -1), out.reshape(-1, ENVELOPE_BANDS)


def _mp3_clues(excerpt: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The reader's clues [granule, clue], and its estimate [granule] where the network gives 0.

    Weights that pass some clues straight on make the reader tell them, so that no second
    implementation can differ from the first. An energy's bits are linear in the network's output.
    """
    (hidden, out), lowest, told = _mp3_layers(), -4, []
    hidden[:], out[:] = np.eye(*hidden.shape), 0
    hidden[0, 1:] = -lowest  # the first clue is 1, and this lifts the others over the rectifier
    units = np.ones(len(hidden))
    units[4:6] = 1 / 256  # counts of bits and lines
    base = _envelope(excerpt)
    shown = 2  # only so many bands lie under half of the lowest sample rate
    for first in range(0, len(hidden), shown):
        out[:] = np.eye(len(out), ENVELOPE_BANDS, -first) * units[:, None]
        told.append((_envelope(excerpt).view(np.int32) - base.view(np.int32))[:, :shown] / 2**23)
    clues = np.hstack(told) / units
    clues[:, 1:] += lowest
    return clues, base[:, 0]


def _mp3_samples(excerpt: bytes) -> list[np.ndarray]:
    """Clues, steps, truths and floors of pairs of granules whose envelope is of one channel."""
    energies, alone = [], []
    with open_audio(excerpt) as audio:
        stream = audio.mp3("training")
        channels, rate = stream.header.channels, stream.header.sample_rate
        for block in stream.granule_blocks(fields.MDCT, 0, _SECONDS):
            records = block.data.view(fields.granule_record(fields.LINES))
            is_short = records["info"]["block_type"][:, :1] == fields.SHORT_BLOCK
            energies.append(records["lines"].sum(1) ** 2 * (4 / 2**channels / channels))
            energies[-1] /= np.where(is_short, 3, 1)
            joint = block.data.reshape(len(records), -1)[:, fields.GRANULE_INFO_BYTES - 2]
            alone.append((joint == _MID_SIDE) | (channels == 1))
    truth, floor = _truth(np.concatenate(energies), rate / (2 * fields.LINES))
    clues, base = _mp3_clues(excerpt)
    usable = np.concatenate(alone) & (base > 0)
    firsts = np.flatnonzero(usable[:-_CHANGE_GRANULES] & usable[_CHANGE_GRANULES:])
    pairs = np.stack([firsts, firsts + _CHANGE_GRANULES], 1)
    # The bands above half the sample rate are left out by a floor that nothing reaches.
    floors = np.where(np.array(ENVELOPE_EDGES[1:]) <= rate / 2 + 2, floor, 1e9)
    parts = clues[pairs], base[pairs, None], truth[pairs], np.tile(floors, (len(pairs), 2, 1))
    return [part.astype(np.float32) for part in parts]


def fit_mp3(excerpts: Sequence[bytes], steps: int = 12_000) -> tuple[np.ndarray, np.ndarray]:
    """Train the network, and give it to the reader. Returns its two layers."""
    clues, base, truth, floor = (
        torch.from_numpy(np.concatenate(parts))
        for parts in zip(*map(_mp3_samples, excerpts), strict=True)
    )
    mean, spread = clues.mean((0, 1)), clues.std((0, 1)) + 0.1
    mean[0], spread[0] = 0, 1
    clues, hidden, out = (clues - mean) / spread, *_mp3_layers()
    random = torch.Generator().manual_seed(0)
    first, second = (
        (0.15 * torch.randn(layer.shape, generator=random)).requires_grad_()
        for layer in (hidden, out)
    )
    optimiser = torch.optim.Adam([first, second])
    for step in range(steps):
        optimiser.param_groups[0]["lr"] = 0.02 * (1 - step / steps)
        at = torch.randint(len(clues), (512,), generator=random)
        estimate = base[at] * torch.exp2(((clues[at] @ first).relu() @ second).clamp(max=40))
        errors = torch.log2((estimate + floor[at]) / (truth[at] + floor[at]))
        # Large errors count in proportion, since no clue foretells a band that is all zeros.
        loss = (
            (torch.cat([errors, _CHANGE_WEIGHT * errors.diff(dim=1)], 1).square() + 1).sqrt().mean()
        )
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
    hidden[:], out[:] = (first / spread[:, None]).detach().numpy(), second.detach().numpy()
    hidden[0] -= mean.numpy() @ hidden
    return hidden, out


def fit_aac(excerpts: Sequence[bytes], rounds: int = 4) -> np.ndarray:
    """Fit the reader's energies [window length, book] by Gauss and Newton's least squares."""
    weights, truths = np.frombuffer(aac.envelope_weights(), np.float32), []
    for excerpt in excerpts:
        with open_audio(excerpt) as audio:
            assert audio.stream is not None
            blocks = audio.stream.line_energies(0, _SECONDS, math.ceil(ENVELOPE_EDGES[-1]))
            lines, widths = zip(*((b.energies.copy(), b.line_width) for b in blocks), strict=True)
        truths.append(_truth(np.concatenate(lines), widths[0]))

    def errors_at(logarithms: np.ndarray) -> np.ndarray:
        weights[:], parts = np.exp2(logarithms), []
        for excerpt, (truth, floor) in zip(excerpts, truths, strict=True):
            errors = np.log2((_envelope(excerpt) + floor) / (truth + floor))
            changes = errors[_CHANGE_GRANULES:] - errors[:-_CHANGE_GRANULES]
            parts += [errors.ravel(), _CHANGE_WEIGHT * changes.ravel()]
        return np.concatenate(parts)

    logarithms, nudge, each = np.zeros(len(weights)), 0.02, np.eye(len(weights))
    for _ in range(rounds):
        errors = errors_at(logarithms)
        slopes = np.stack([errors_at(logarithms + nudge * one) - errors for one in each]) / nudge
        # The ridge holds the books that never occur.
        logarithms -= np.linalg.solve(slopes @ slopes.T + 10 * each, slopes @ errors)
    weights[:] = np.exp2(logarithms)
    return weights.reshape(2, -1)


def _braces(values: np.ndarray | Sequence[np.ndarray]) -> str:
    if np.ndim(values[0]):
        inner = "".join(f"{_braces(row)},\n" for row in values)
        return "{\n" + textwrap.indent(inner, "    ") + "}"
    numbers = ", ".join(f"{value:#.5g}f" for value in values)
    return textwrap.fill(f"{{{numbers}}}", 92, subsequent_indent=" ")


def _write(path: str, header: str, codec: str, members: Sequence[np.ndarray]) -> None:
    (_CODECS / codec / path).write_text(
        f'/* Written by `python -m training.envelopes`. */\n#include "{header}"\n\n'
        f"const {codec}_envelope_model {codec}_fitted_envelope = {_braces(members)};\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.envelopes", description=__doc__)
    parser.add_argument("work", type=Path, help="the folder for examples and runs")
    work, rng = parser.parse_args().work, np.random.default_rng(0)
    tracks, examples = soundtracks(work), sorted((work / "examples" / "annotated").glob("*.*"))
    if not tracks or not examples:
        parser.error("run `python -m training prepare` first")

    def excerpts(suffix: str, annotated: int, encode: Encode, encoded: int) -> list[bytes]:
        own = [path.read_bytes() for path in examples if path.suffix == suffix][:annotated]
        return own + [_excerpt(tracks[i], encode, rng) for i in rng.choice(len(tracks), encoded)]

    mp3_layers = fit_mp3(excerpts(".mp3", 380, _any_mp3, 220))
    _write("low/weights.c", "envelope.h", "mp3", mp3_layers)
    _write(
        "low_weights.c", "low_envelope.h", "aac", [fit_aac(excerpts(".m4a", 40, random_aac, 30))]
    )


if __name__ == "__main__":
    main()
