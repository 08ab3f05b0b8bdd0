import dataclasses
import functools
import math
import sys

import numpy as np
import pytest

import beatscale
from beatscale import Estimate
from beatscale.cli import main
from beatscale.detectors import DETECTORS
from beatscale.network import store
from beatscale.probe import choice, machine
from beatscale.probe.request import Request
from training import handover

from ..support import music
from ..support.tools import encode

ESTIMATES = {"cbd": Estimate(0.1, 10), "tbd": Estimate(0.5, 20), "pbd": Estimate(3.0, 50)}
IDLE = machine.State(machine.Speed(1e-5, 1e-5), 1.0, math.inf, False)
CLOSE, APART = (0.7, 0.85, 0.87), (0.7, 0.8, 0.9)  # the three detectors' scores


def choose(seconds=9.0, memory=math.inf, detector="auto", scores=CLOSE, state=IDLE):
    merits = {name: choice.Merit(s, 0.6) for name, s in zip(ESTIMATES, scores, strict=True)}
    return choice.choose(ESTIMATES, merits, Request(detector, seconds, memory), state)


def course(*arguments, **options):
    plan, second, _ = choose(*arguments, **options)
    return plan.detector, second


def test_the_cheapest_that_is_nearly_the_best_runs_first():
    assert course() == ("tbd", "pbd")
    assert "pbd, which follows if its bar_confidence is under 0.6" in choose().plan.reason
    assert course(scores=APART) == ("pbd", None)
    assert course(scores=(0.85, 0.86, 0.87)) == ("cbd", "pbd")
    assert course(scores=(0.7, 0.9, 0.8)) == ("tbd", None)


def test_no_time_limit_means_the_most_accurate():
    assert course(math.inf) == ("pbd", None)
    assert course(math.inf, scores=(0.7, 0.9, 0.8)) == ("tbd", None)


def test_budgets_decide():
    assert [course(s) for s in (3.5, 3.4, 2, 0.2)] == [
        ("tbd", "pbd"), ("tbd", None), ("tbd", None), ("cbd", None),
    ]  # fmt: skip
    assert "no time for both" in choose(3.4).plan.reason
    assert [course(memory=m) for m in (50, 49, 19)] == [
        ("tbd", "pbd"), ("tbd", None), ("cbd", None),
    ]  # fmt: skip
    assert course(state=IDLE._replace(memory=30)) == ("tbd", None)


def test_low_battery_steps_down_but_a_manual_choice_stands():
    drained = IDLE._replace(low_battery=True)
    assert [course(s, state=drained) for s in (math.inf, 9, 0.2)] == [
        ("tbd", None), ("cbd", None), ("cbd", None),
    ]  # fmt: skip
    assert course(scores=(0.85, 0.86, 0.87), state=drained) == ("cbd", None)
    assert "battery" in choose(state=drained).plan.reason
    plan = choose(0, 0, "pbd", state=drained).plan
    assert (plan.detector, plan.fits) == ("pbd", False)


@pytest.fixture
def idle(monkeypatch):
    monkeypatch.setattr(machine, "current_state", lambda: IDLE)


@functools.cache
def noise():
    return encode(np.random.default_rng(0).normal(0, 0.1, 10 * 44100), 44100)


def test_auto_stays_with_tbd_where_it_is_sure(clean, idle):
    assert beatscale.detect(clean) == beatscale.detect(clean, detector="tbd")
    assert beatscale.detect(clean, time_budget=None).detector == "pbd"


def test_auto_goes_on_to_pbd_where_tbd_is_unsure(idle):
    assert beatscale.plan(noise()).detector == "tbd"
    assert beatscale.detect(noise(), detector="tbd").confidence < store.unsure_below("tbd")
    assert beatscale.detect(noise()) == beatscale.detect(noise(), detector="pbd")
    budget = beatscale.plan(noise()).estimates["pbd"].seconds
    assert beatscale.detect(noise(), time_budget=budget).detector == "tbd"


def test_pbd_does_not_follow_if_tbd_has_used_up_the_time(idle, monkeypatch):
    clock, detect = [0.0], DETECTORS["tbd"].detect

    def slowly(*arguments):
        clock[0] += 2
        return detect(*arguments)

    monkeypatch.setattr("beatscale.probe.auto.time.monotonic", lambda: clock[0])
    monkeypatch.setattr(DETECTORS["tbd"], "detect", slowly)
    assert beatscale.detect(noise()).detector == "tbd"


def test_a_plan_keeps_its_fields():
    fields = [field.name for field in dataclasses.fields(beatscale.Plan)]
    assert fields == ["detector", "reason", "estimates", "fits"]


def test_the_threshold_is_the_lowest_that_loses_little():
    sure = np.array([0.15, 0.35, 0.55, 0.9])
    found = {
        "quick": handover.Outcomes(np.array([0.2, 0.5, 0.99, 1.0]), sure),
        "best": handover.Outcomes(np.array([0.8, 0.9, 1.0, 1.0]), sure),
    }
    fitted = handover.fit_handovers(found)
    assert fitted["quick"] == pytest.approx((0.4, 0.9225, 0.5))
    assert fitted["best"] == pytest.approx((0.0, 0.925, 0.0))


def test_the_threshold_stops_where_songs_would_take_too_long():
    sure, seconds = np.array([0.15, 0.35, 0.55, 0.9]), np.array([0, 200, 0, 200])
    found = {
        "quick": handover.Outcomes(np.array([0.2, 0.5, 0.99, 1.0]), sure, seconds),
        "best": handover.Outcomes(np.array([0.8, 0.9, 1.0, 1.0]), sure, seconds),
    }
    assert handover.fit_handovers(found)["quick"] == pytest.approx((0.3, 0.8225, 0.25))


@pytest.mark.parametrize(("copies", "expected"), [(1, "pbd"), (12, "tbd")])
def test_doubt_about_the_bars_hands_a_clip_over_sooner_than_a_song(
    copies, expected, clean, idle, monkeypatch
):
    detect, doubted = DETECTORS["tbd"].detect, 0.6 * store.unsure_below("tbd")

    def doubting(*arguments):
        return dataclasses.replace(detect(*arguments), confidence=1.0, bar_confidence=doubted)

    monkeypatch.setattr(DETECTORS["tbd"], "detect", doubting)
    assert beatscale.detect(clean * copies).detector == expected


@pytest.mark.parametrize("budget", [{"time_budget": 0}, {"memory_budget": 1000}])
def test_if_nothing_fits_the_cheapest_runs_and_says_so(budget, clean):
    result = beatscale.detect(clean, **budget)
    assert result.detector == beatscale.plan(clean, **budget).detector == "cbd"
    assert "none fits" in result.warnings[0]
    assert beatscale.detect(clean, detector="tbd", **budget).warnings == ()


def test_estimates_follow_length_window_and_load(clean, monkeypatch):
    monkeypatch.setattr(machine, "current_state", lambda: IDLE)
    short, long = (beatscale.plan(clean * n).estimates for n in (10, 100))
    window = beatscale.plan(clean * 100, duration=200).estimates
    assert short["cbd"] < short["tbd"] < short["pbd"]
    assert 8 < long["tbd"].seconds / short["tbd"].seconds <= 10
    assert window["pbd"].seconds == pytest.approx(short["pbd"].seconds, rel=0.2)
    monkeypatch.setattr(machine, "current_state", lambda: IDLE._replace(slowdown=3))
    assert beatscale.plan(clean * 10).estimates["tbd"].seconds == pytest.approx(
        3 * short["tbd"].seconds
    )


def test_only_pbd_is_planned_for_other_formats():
    plan = beatscale.plan(encode(music.clicks().samples, 44100, "ffmpeg", ".flac"))
    assert (plan.detector, list(plan.estimates)) == ("pbd", ["pbd"])


def test_aac_never_gets_cbd_and_keeps_tbd_where_there_is_no_decoder(idle, monkeypatch):
    data = encode(np.random.default_rng(0).normal(0, 0.1, 6 * 44100), 44100, "ffmpeg", ".m4a")
    assert beatscale.detect(data).detector == "pbd"
    assert beatscale.detect(data, time_budget=0).detector == "tbd"
    monkeypatch.setattr(machine, "current_state", lambda: IDLE._replace(low_battery=True))
    assert beatscale.detect(data).detector == "tbd"
    monkeypatch.setattr(machine, "current_state", lambda: IDLE)
    monkeypatch.setitem(sys.modules, "av", None)
    assert list(beatscale.plan(data).estimates) == ["tbd"]
    for budget in (2.0, None):
        assert beatscale.detect(data, time_budget=budget) == beatscale.detect(data, detector="tbd")


def test_only_a_budget_that_the_user_set_is_warned_of(clean, monkeypatch, tmp_path, capsys):
    def warnings(slowdown, **budgets):
        busy = IDLE._replace(slowdown=slowdown, memory=1000)
        monkeypatch.setattr(machine, "current_state", lambda: busy)
        return beatscale.detect(clean, **budgets).warnings

    assert warnings(1e6) == warnings(1e6, memory_budget=1e9) == warnings(1, time_budget=9) == ()
    (warning,) = warnings(1e6, time_budget=2.0)
    assert warning.endswith("more than 2 s") and warnings(1e7, time_budget=2.0) == (warning,)
    (song := tmp_path / "a.mp3").write_bytes(clean)
    for flags in ([], ["--time-budget", "2"]):
        assert main([str(song), *flags]) == 0
        assert ("none fits" in capsys.readouterr().err) == bool(flags)
