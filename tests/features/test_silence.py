import numpy as np
import pytest

from beatscale.features.rows import silence_level


@pytest.mark.parametrize(
    ("counts", "silence"),
    [
        ({200: 2, 150: 98}, 136),
        ({200: 1, 150: 99}, 86),  # one crash does not set the level
        ({200: 2, 150: 98, 0: 901}, 136),  # nor does digital silence count
        ({255: 3}, 191),
        ({30: 5}, 0),
    ],
)
def test_silence_is_48_db_under_the_loud_rows(counts, silence):
    levels = np.repeat(list(counts), list(counts.values()))
    rows = np.column_stack([np.full(len(levels), 99), levels]).astype(np.uint8)
    assert silence_level(rows) == silence
