import math

import pytest

import beatscale
from beatscale import Estimate, probe
from beatscale.detectors import DETECTORS
from beatscale.probe import machine

from ..support import music
from ..support.tools import encode

ESTIMATES = {"cbd": Estimate(0.1, 10), "tbd": Estimate(0.5, 20), "pbd": Estimate(3.0, 50)}
IDLE = machine.State(machine.Speed(1e-5, 1e-5), 1.0, math.inf, False)


@pytest.fixture
def rank(monkeypatch):
    def set_scores(*scores):
        monkeypatch.setattr(probe, "SCORES", dict(zip(DETECTORS, scores, strict=True)))

    set_scores((0.7, 0.4), (0.8, 0.5), (0.9, 0.6))
    return set_scores


def choose(seconds=9.0, memory=math.inf, detector="auto", **state):
    return probe.choose(ESTIMATES, probe.Request(detector, seconds, memory), IDLE._replace(**state))


def test_budgets_decide(rank):
    assert [choose(seconds).detector for seconds in (9, 2, 0.2)] == ["pbd", "tbd", "cbd"]
    assert [choose(memory=memory).detector for memory in (50, 49, 19)] == ["pbd", "tbd", "cbd"]
    assert (
        probe.choose(ESTIMATES, probe.Request("auto", 9, 99), IDLE._replace(memory=30)).detector
        == "tbd"
    )


def test_a_dearer_detector_must_be_better(rank):
    rank((0.80, 0.50), (0.81, 0.56), (0.825, 0.60))
    assert choose().detector == "tbd"
    rank((0.80, 0.50), (0.81, 0.52), (0.825, 0.52))
    assert [choose().detector, choose(2).detector] == ["pbd", "cbd"]


def test_low_battery_steps_down_but_a_manual_choice_stands(rank):
    assert [choose(s, low_battery=True).detector for s in (9, 2, 0.2)] == ["tbd", "cbd", "cbd"]
    assert "battery" in choose(low_battery=True).reason
    plan = choose(0, 0, "pbd", low_battery=True)
    assert (plan.detector, plan.fits) == ("pbd", False)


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
