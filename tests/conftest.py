import signal

import pytest
from hypothesis import HealthCheck, settings

from .support import music
from .support.tools import DETECTORS, encode

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# A shell's background jobs ignore Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=DETECTORS)
def detector(request):
    return request.param


@pytest.fixture(scope="session")
def song():
    return music.band(bpm=123, seconds=20)


@pytest.fixture(scope="session")
def clean(song):
    return encode(song.samples, 44100)
