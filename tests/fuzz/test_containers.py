"""A short, seeded run of the containers' fuzzer."""

from .containers import check


def test_changed_files_are_read_or_refused():
    readable = sum(check(number) for number in range(600))
    assert 100 < readable < 550  # so the changes are neither harmless nor all fatal
