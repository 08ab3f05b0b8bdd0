"""Results do not drift: a change that is not meant to move them leaves them where they were."""

import platform

import pytest

from .outputs import METHODS, read_stored, sources

STORED = read_stored()
# Anything else must be equal.
TOLERANCES = {
    "beats": 1e-4,  # seconds
    "duration": 1e-6,  # seconds
    "tempo": 0.01,  # BPM
    "confidence": 0.005,
    "bar_confidence": 0.005,
    "samples": 2e-5,  # of full scale
    "levels": 2e-5,
}
ROUNDS_OTHERWISE = pytest.mark.xfail(
    platform.machine() == "aarch64",
    reason="the paper weighs all bins alike, so rounding decides in a band that the file lacks",
    raises=AssertionError,
    strict=True,
)
MARKS = {("phase-slope", name): ROUNDS_OTHERWISE for name in ("shine", "slowing")}
CASES = [pytest.param(m, n, marks=MARKS.get((m, n), ())) for m in METHODS for n in sources()]


@pytest.mark.parametrize(("method", "name"), CASES)
def test_output_is_as_stored(method, name):
    found, stored = METHODS[method](sources()[name]), STORED[f"{method} {name}"]
    assert found.keys() == stored.keys()
    for key, value in stored.items():
        exact = key not in TOLERANCES or value is None
        assert found[key] == (value if exact else pytest.approx(value, abs=TOLERANCES[key])), key
