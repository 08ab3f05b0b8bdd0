import itertools
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import beatscale
from beatscale import detect_many

from .support.tools import EXAMPLE

SOURCES = [EXAMPLE, b"", "absent.mp3", EXAMPLE.read_bytes(), None]
KINDS = [beatscale.Result, beatscale.FormatError, FileNotFoundError, beatscale.Result, ValueError]


def test_each_source_comes_back_in_order_with_what_detect_gives():
    found = list(detect_many(SOURCES, detector="cbd", meter=3))
    assert [(source, type(outcome)) for source, outcome in found] == list(
        zip(SOURCES, KINDS, strict=True)
    )
    assert found[0][1] == beatscale.detect(EXAMPLE, detector="cbd", meter=3)
    for _, outcome in found:
        copy = pickle.loads(pickle.dumps(outcome))
        assert (type(copy), str(copy)) == (type(outcome), str(outcome))


def test_it_is_lazy_and_bounded():
    taken = itertools.count()
    found = detect_many((EXAMPLE for _ in taken), workers=2, detector="cbd")
    assert next(taken) == 0
    assert len(list(itertools.islice(found, 5))) == 5
    found.close()
    assert next(taken) <= 1 + 5 + 8


def test_another_executor_is_used_and_left_running():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        outcomes = [o for _, o in detect_many([*SOURCES, memoryview(b"")], executor=pool)]
        assert list(map(type, outcomes)) == [*KINDS, TypeError]  # a memoryview does not pickle
        assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize("options", [{"workers": 0}, {"detector": "best"}, {"min_bpm": 0}])
def test_bad_arguments_are_raised_at_once(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        detect_many([], **options)


def test_one_path_is_no_list():
    with pytest.raises(ValueError, match="sources"):
        detect_many(str(EXAMPLE))
