"""What every detector, live tracker and concealment method makes of the files in `inputs/`.

`python -m tests.frozen.outputs NAME...` stores the outputs anew for the named methods. That is for
a change that is meant to move them, and its commit has to say why.
"""

import functools
import json
import sys
from pathlib import Path

import numpy as np

import beatscale

from ..support.frames import id3v1, id3v2, junk, patch
from ..support.tools import DETECTORS, EXAMPLE, PUBLISHED

FOLDER = Path(__file__).parent
STORED = FOLDER / "outputs.json"
LOST = [0, 1, 30, *range(260, 266), 300, 302, *range(400, 430)]
KEPT = [
    "beats", "positions", "tempo", "meter", "confidence", "bar_confidence", "duration", "warnings",
]  # fmt: skip
PROBES = 64  # samples that are kept from around the gaps


@functools.cache
def sources():
    """The files are stored, since another build of an encoder would write other bytes.

    All are `tests.support.music.band`: a waltz at 150 BPM (lame -V 6, 48 kHz), a piece that slows
    from 104 to 88 BPM (lame -m m -b 32, 22.05 kHz), and 132 BPM (shineenc -b 64, 32 kHz).
    """
    files = {path.stem: path.read_bytes() for path in sorted(FOLDER.glob("inputs/*.mp3"))}
    groove = EXAMPLE.read_bytes()
    untidy = id3v2(junk(999)) + patch(groove, 90_001, junk(3000)) + id3v1() + groove[:90_000]
    return {"groove": groove, "untidy": untidy, **files}


def detected(detector, data):
    result = beatscale.detect(data, detector=detector).to_dict()
    return {**{key: result[key] for key in KEPT}, "segments": len(result["segments"])}


def followed(detector, data):
    tracker = beatscale.Tracker(detector)
    beats = [b for at in range(0, len(data), 999) for b in tracker.feed(data[at : at + 999])]
    beats += tracker.flush()
    return {
        "beats": [beat.time for beat in beats],
        "positions": [beat.position for beat in beats],
        "duration": tracker.time,
    }


def concealed(method, data):
    samples, rate = beatscale.conceal(data, LOST, method)
    frame = 1152 if rate >= 32000 else 576
    places = np.linspace(255 * frame, 435 * frame, PROBES).astype(int)
    levels = [np.sqrt(np.mean(part**2)) for part in np.array_split(samples, PROBES)]
    return {
        "shape": list(samples.shape),
        "samples": samples[places, 0].tolist(),
        "levels": np.array(levels, float).tolist(),
    }


METHODS = {
    **{name: functools.partial(detected, name) for name in DETECTORS + PUBLISHED},
    **{f"live-{name}": functools.partial(followed, name) for name in ("cbd", "tbd", "wang-2001")},
    **{
        f"conceal-{name}": functools.partial(concealed, name) for name in ("beat", "repeat", "mute")
    },
}


def read_stored():
    return json.loads(STORED.read_text()) if STORED.exists() else {}


def store(methods):
    stored = read_stored()
    for method in methods:
        for name, data in sources().items():
            text = json.dumps(METHODS[method](data))
            stored[f"{method} {name}"] = json.loads(text, parse_float=lambda x: round(float(x), 6))
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in sorted(stored.items())]
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    store(sys.argv[1:])
