import io
import subprocess

import numpy as np
import soundfile

import beatscale

from ..support import music
from ..support.tools import COMMAND, EXAMPLE, ROOT, ffmpeg_decode


def test_click_adds_a_click_to_each_beat_and_accents_downbeats():
    line = [*COMMAND, "click", "-", "-", "--detector", "tbd"]
    done = subprocess.run(
        line, input=EXAMPLE.read_bytes(), capture_output=True, cwd=ROOT, check=True
    )
    samples, rate = soundfile.read(io.BytesIO(done.stdout))
    clicks = samples.mean(axis=1) - 0.5 * ffmpeg_decode(EXAMPLE.read_bytes()) / np.sqrt(2)
    result = beatscale.detect(EXAMPLE, detector="tbd")
    music.assert_same_beats(music.click_times(clicks, rate), result.beats, 0.001)
    peaks = np.array([clicks[round(beat * rate) :][:999].max() for beat in result.beats])
    np.testing.assert_array_equal(peaks > 0.4, result.positions == 1)
