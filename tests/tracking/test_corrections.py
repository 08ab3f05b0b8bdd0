"""`constant` and `downbeat`, on results that are wrong in known ways, and through `detect`."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beatscale
from beatscale import Result, Segment
from beatscale.cli import main
from beatscale.core.options import check_options
from beatscale.result import split_pieces
from beatscale.tracking.assembly import plain_beats
from beatscale.tracking.bpm_range import hold_to_range
from beatscale.tracking.corrections import correct

from ..dj.results import album, bars, on_grid
from ..support.music import band, offsets
from ..support.tools import EXAMPLE

TRUE = 0.3 + 0.5 * np.arange(200)
BARS = np.arange(200) % 4 + 1
EXAMPLE_BEATS = 0.25 + np.arange(24) * 60 / 118


def found(beats, positions=None, duration=101.0):
    positions = np.arange(len(beats)) % 4 + 1 if positions is None else np.asarray(positions)
    grid = plain_beats(beats).grid
    stretches = zip(*grid, strict=False)
    return Result(
        beats=beats,
        positions=positions,
        tempo=grid.tempo,
        meter=4,
        confidence=0.9,
        bar_confidence=0.5,
        segments=tuple(Segment(start, 60 / p, positions[i]) for i, start, p in stretches),
        detector="tbd",
        duration=duration,
        warnings=(),
        tempo_candidates=((grid.tempo, 0.7), (grid.tempo / 2, 0.2)),
    )


def corrected(result, **options):
    return correct(result, check_options(**options))


def slipped():
    beats = TRUE.copy()
    beats[60:110] += 0.25
    return found(beats)


def test_jitter_gives_the_true_line_and_no_warning():
    beats = TRUE + np.random.default_rng(0).normal(0, 0.008, 200)
    beats[77] += 0.06
    result = corrected(found(beats), constant=True)
    assert np.abs(result.beats - TRUE).max() < 0.003
    assert result.segments == (Segment(result.beats[0], result.tempo, 1),)
    assert result.tempo_candidates[0] == (result.tempo, 0.7)
    assert result.warnings == ()


def test_a_slip_does_not_bend_the_line_and_is_named():
    result = corrected(slipped(), constant=True)
    assert result.beats == pytest.approx(TRUE)
    assert result.positions.tolist() == BARS.tolist()
    assert "more than 30 ms between 30.6 and 55.0 s, by up to 250 ms" in result.warnings[0]


@pytest.mark.parametrize(("step", "warnings"), [(0.02, 0), (0.045, 1)])
def test_the_warning_starts_at_30_ms(step, warnings):
    beats = TRUE.copy()
    beats[95:105] += step
    assert len(corrected(found(beats), constant=True).warnings) == warnings


def test_a_drifting_band_gets_its_mean_tempo():
    beats = 0.5 + np.cumsum(np.linspace(0.51, 0.49, 190))
    result = corrected(found(beats), constant=True)
    assert result.tempo == pytest.approx(120, abs=0.02)
    assert len(result.segments) == len(result.warnings) == 1


def test_of_two_tempi_the_longer_is_kept():
    beats = np.concatenate([TRUE[:130], TRUE[129] + np.arange(1, 80) * 0.43])
    assert corrected(found(beats), constant=True).beats[:130] == pytest.approx(TRUE[:130], abs=1e-3)


def test_a_known_tempo_is_kept_exactly_unless_the_music_clearly_differs():
    assert corrected(found(TRUE), constant=True, bpm=120.01).tempo == pytest.approx(120.01)
    assert corrected(found(TRUE), constant=True, bpm=119).tempo == pytest.approx(120)
    vague = found(0.5 + np.cumsum(np.linspace(0.51, 0.49, 190)))
    assert corrected(vague, constant=True, bpm=121).tempo == pytest.approx(121)


def test_constant_bars_follow_the_majority():
    positions = np.concatenate([(BARS[:30] + 1) % 4 + 1, BARS[30:]])
    assert corrected(found(TRUE, positions), constant=True).positions.tolist() == BARS.tolist()


@pytest.mark.parametrize("constant", [False, True])
@pytest.mark.parametrize("error", [0.0, 0.1, 0.25, -0.2])
def test_a_downbeat_repairs_phase_and_bars(error, constant):
    result = corrected(found(TRUE + error, (BARS + 1) % 4 + 1), downbeat=20.3, constant=constant)
    assert np.abs(offsets(result.beats, TRUE[1:-1])).max() < 1e-6
    assert np.abs(offsets(result.downbeats, TRUE[4::4])).max() < 1e-6
    assert len(result.downbeats) in (49, 50, 51)
    assert (len(result.segments), result.segments[0].position) == (1, result.positions[0])
    assert result.warnings == ()


def test_a_downbeat_in_a_slip_moves_only_the_slip():
    result = corrected(slipped(), downbeat=40.3)
    assert np.abs(offsets(TRUE, result.beats)).max() < 1e-6
    assert len(result.beats) >= 199
    assert result.downbeats[:15] == pytest.approx(TRUE[:60:4])


def test_a_downbeat_keeps_a_players_timing():
    played = 0.5 + np.cumsum(0.5 + 0.03 * np.sin(np.arange(190) / 9))
    between = (played[1:] + played[:-1]) / 2
    result = corrected(found(between), downbeat=played[50])
    assert np.abs(offsets(result.beats, played[1:-1])).max() < 0.006
    assert np.abs(offsets(result.downbeats, played[2:-1:4])).max() < 0.006


def test_a_downbeat_that_agrees_changes_nothing_not_even_a_short_bar():
    result = found(TRUE, np.concatenate([BARS[:42], BARS[:158]]))
    assert corrected(result, downbeat=TRUE[8] + 0.03) == result


def test_beats_reach_back_to_a_downbeat_in_a_quiet_introduction():
    result = corrected(found(TRUE[21:]), downbeat=0.3)
    assert result.beats == pytest.approx(TRUE)
    assert result.positions.tolist() == BARS.tolist()


def test_a_downbeat_past_the_end_is_reported():
    result = corrected(found(TRUE), downbeat=500)
    assert result.warnings == ("downbeat is past the end of the audio, at 101.00 s",)
    assert result.positions.tolist() == BARS.tolist()


@given(
    st.lists(st.floats(0.25, 3.0), min_size=1, max_size=30),
    st.floats(0, 100),
    st.booleans(),
    st.integers(2, 7),
)
def test_any_beats_give_a_sound_result_with_that_downbeat(intervals, downbeat, constant, meter):
    before = found(np.cumsum([0.1, *intervals]), np.zeros(len(intervals) + 1, np.int64))
    result = corrected(before, downbeat=downbeat, constant=constant, meter=meter)
    if "too few beats to move to the downbeat" in result.warnings:
        return
    assert (np.diff(result.beats) > 0).all()
    assert 0 <= result.beats[0] <= result.beats[-1] < result.duration
    assert 1 <= result.positions.min() <= result.positions.max() <= meter
    assert np.abs(result.downbeats - downbeat).min() <= (1e-6 if constant else 0.04)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict(), allow_nan=False))) == result


@pytest.mark.parametrize("detector", ["cbd", "tbd", "pbd", "wang-2001"])
def test_all_four_options_give_the_grid_that_was_asked_for(detector):
    known = {"bpm": 59, "meter": 3, "constant": True, "downbeat": EXAMPLE_BEATS[3]}
    result = beatscale.detect(EXAMPLE, detector=detector, **known)
    assert np.abs(offsets(result.downbeats, EXAMPLE_BEATS[3:20:6])).max() < 0.015
    assert (result.meter, len(result.segments)) == (3, 1)


def test_silence_gets_a_grid_only_when_all_of_it_is_given():
    silence = np.zeros(80_000)
    result = beatscale.detect_samples(silence, 8000, bpm=60, meter=3, constant=True, downbeat=1.5)
    assert result.downbeats.tolist() == [1.5, 4.5, 7.5]
    assert result.confidence == 0
    assert "no beats" in beatscale.detect_samples(silence, 8000, downbeat=1.5).warnings[0]


def test_a_downbeat_outside_the_part_still_counts():
    piece = band(120, 16, 16000)
    result = beatscale.detect_samples(piece.samples, 16000, start=6, downbeat=0.8, constant=True)
    assert result.downbeats[:3] == pytest.approx([6.8, 8.8, 10.8], abs=0.015)


def test_the_flags(capsys):
    assert main([str(EXAMPLE), "--json", "--constant", "--downbeat", "1.0"]) == 0
    result = Result.from_dict(json.loads(capsys.readouterr().out))
    assert result.downbeats[0] == pytest.approx(1.0)


@pytest.mark.parametrize("bad", [{"constant": "no"}, {"downbeat": -1}, {"downbeat": float("nan")}])
def test_bad_values_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        beatscale.detect(EXAMPLE, **bad)


WALTZ = on_grid((90, bars(*[3] * 8)), meter=3)
ALBUM = album(on_grid((120, bars(*[4] * 20))), WALTZ, on_grid((150, bars(*[4] * 8))))


@pytest.mark.parametrize("shift", [0.0, 0.3])
def test_a_downbeat_changes_its_own_piece_alone(shift):
    downbeat = ALBUM.beats[84] + shift
    first, waltz, last = split_pieces(result := corrected(ALBUM, downbeat=downbeat))
    assert [first, last] == split_pieces(ALBUM)[::2]
    assert waltz.downbeats[:7] == pytest.approx(downbeat + 2 * np.arange(-1, 6))
    assert np.array(result.pieces) == pytest.approx(np.array(ALBUM.pieces))
    assert waltz.beats[-1] < result.pieces[1].end


def test_a_downbeat_in_a_gap_starts_the_next_piece():
    result = corrected(ALBUM, downbeat=ALBUM.beats[80] - 60 / 90)
    assert split_pieces(result)[1].positions[:4].tolist() == [1, 2, 3, 1]
    assert len(split_pieces(result)[1].beats) == len(WALTZ.beats) + 1


@pytest.mark.parametrize(
    ("beat", "expected"),
    [
        (1, [4, *bars(4, 4, 3, 3, 3, 3, 3, 4, 4)]),
        (13, [*bars(4, 4, 4), 3, *bars(3, 3, 3, 2, 4, 4)]),
    ],
)
def test_a_downbeat_is_counted_on_as_far_as_its_meter_lasts(beat, expected):
    song = on_grid((120, bars(4, 4, 4, 3, 3, 3, 3, 4, 4)))
    assert corrected(song, downbeat=song.beats[beat]).positions.tolist() == expected


def test_constant_gives_an_album_the_grid_of_its_longest_piece():
    songs = album(WALTZ, WALTZ, on_grid((120, bars(*[4] * 10))), WALTZ)
    result = corrected(songs, constant=True)
    assert result.pieces == ((0, songs.duration, pytest.approx(120), 4),)
    assert np.abs(offsets(result.downbeats, split_pieces(songs)[2].downbeats)).max() < 1e-6
    assert len(result.segments) == len(result.warnings) == 1


def test_a_range_holds_each_piece_in_its_own_meter():
    result = hold_to_range(ALBUM, check_options(100, 160), lambda: ALBUM)
    assert [piece[2:] for piece in result.pieces] == [(120, 4), (100, 3), (150, 4)]
    first, waltz, last = split_pieces(result)
    assert (len(first.beats), len(last.beats), waltz.positions.max()) == (80, 32, 3)
    assert np.diff(waltz.beats) == pytest.approx(0.6)
