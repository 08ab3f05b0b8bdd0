import json

import pytest

from ..support.tools import run
from .id3 import AUDIO


@pytest.fixture
def path(tmp_path):
    (tmp_path / "song.mp3").write_bytes(AUDIO)
    return tmp_path / "song.mp3"


@pytest.fixture
def probe():
    """The fields that ffprobe shows."""

    def fields(path):
        shown = json.loads(run("ffprobe", "-f", "mp3", "-show_format", "-of", "json", path))
        return shown["format"].get("tags", {})

    return fields
