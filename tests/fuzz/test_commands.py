"""A short, seeded run of damaged files through `detect`, `tag` and `live`."""

import contextlib
import io

import numpy as np
import pytest

import beatscale

from ..support.containers import CONTAINERS, RATE, piece
from ..support.tools import reference
from .commands import check, nothing_printed


@pytest.mark.parametrize("name", CONTAINERS)
def test_damage_gives_a_result_or_our_error_and_prints_nothing(name):
    pytest.importorskip("av")
    assert sum(check(name, seed) for seed in range(4))  # so the changes are not all fatal


@pytest.mark.parametrize("name", ["damaged-fragments.m4a", "damaged.caf"])
@pytest.mark.parametrize("detector", ["auto", "pbd"])
def test_an_index_that_leads_to_offsets_which_the_system_refuses(name, detector):
    data = (path := reference(f"faults/more/{name}")).read_bytes()
    for source in (path, data, io.BytesIO(data)):
        with nothing_printed(), contextlib.suppress(beatscale.BeatscaleError):
            beatscale.detect(source, detector=detector)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("size", "bits"), [(4, 0x7F800001), (8, 0x7FF0000000000001)])
def test_a_signalling_nan_counts_as_silence_with_no_warning_from_numpy(size, bits):
    clean = piece().samples.astype(f"f{size}")
    clean[999] = 0
    (damaged := clean.copy()).view(f"u{size}")[999] = bits
    live = [beatscale.Tracker("pbd", RATE).feed(samples) for samples in (clean, damaged)]
    assert live[0] == live[1] and live[0]
    whole = [beatscale.detect_samples(samples, RATE).beats for samples in (clean, damaged)]
    np.testing.assert_array_equal(*whole)
