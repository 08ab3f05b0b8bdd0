import io

import numpy as np
import pytest
import soundfile

import beatscale


@pytest.mark.parametrize("gain", [1, 1e-3])
def test_the_phase_slope_crosses_zero_at_each_impulse_however_quiet(gain):
    places, samples = np.arange(9000, 100_000, 11_000), np.zeros(110_000)
    samples[places] = gain
    data = io.BytesIO()
    soundfile.write(data, samples, 22050, "FLOAT", format="WAV")
    times, values = beatscale.beat_strength(data.getvalue(), detector="phase-slope")
    np.testing.assert_allclose(times[values > 0], places / 22050, atol=0.003)
