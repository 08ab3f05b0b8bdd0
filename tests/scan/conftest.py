import pytest

from .scans import CLIP


@pytest.fixture
def library(tmp_path):
    (tmp_path / "music" / "deep").mkdir(parents=True)
    for name in ("a.mp3", "b.MP3", "deep/c.mp3"):
        (tmp_path / "music" / name).write_bytes(CLIP)
    return tmp_path / "music"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "beats.jsonl"
