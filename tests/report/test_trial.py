"""The recipe and the twin take turns, and the report tells them apart."""

import csv
import math
import time
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from connectors.history import read_history
from tests.live.linked import ORIGIN, START, Linked
from twin.files.errors import InputError
from twin.files.times import iso
from twin.files.units import DAY
from twin.plant.loading import load_plant
from twin.plc.authority import Authority
from twin.plc.frame import PlcFrame
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.tags import HEARTBEAT, PERMIT
from twin.plc.trial import trial_schedule_of
from twin.report.comparison import CountedTurn, compare
from twin.report.confidence import student_95
from twin.report.contents import make_report

SBR = "sludge-liquor-sbr"
BASIN = "boulder-basin"


def arms(days, plant=SBR, **trial):
    trial_schedule = trial_schedule_of(load_plant(plant, overrides={"trial": {"start": START, **trial}}))
    return [turn and turn.arm for turn in (trial_schedule.turn(ORIGIN + day * DAY) for day in days)]


def test_each_pair_has_both_arms_in_an_order_that_only_the_seed_changes():
    order = arms(range(0, 120, 3))
    assert all(
        {first, second} == {"recipe", "twin"} for first, second in zip(order[::2], order[1::2], strict=True)
    )
    assert 5 <= order[::2].count("twin") <= 15
    assert arms(range(62, 120, 3)) == order[20:]  # as after a restart
    assert arms(range(0, 120, 3), seed=1) != order


def test_outside_the_trial_it_is_nobodys_turn():
    assert [bool(arm) for arm in arms([-0.01, 0, 11.99, 12], pairs=2)] == [False, True, True, False]


def review(authority, arm, plant):
    plc_heartbeat = PlcHeartbeat(300)
    day = 1 + 3 * arms([1, 4], plant).index(arm)
    for beat in (1, 2):
        plc_heartbeat.see(
            frame := PlcFrame(ORIGIN + day * DAY + beat, beat, {HEARTBEAT: beat, PERMIT: 1}, {})
        )
    return authority.review(frame, plc_heartbeat)


def test_in_the_recipes_turn_no_dose_is_sent_and_the_heartbeat_goes_on():
    authority = Authority(load_plant(SBR, overrides={"trial": {"start": START}}), "control", Arming())
    assert review(authority, "twin", SBR) == ["ethanol"]
    assert review(authority, "recipe", SBR) == []
    assert authority.obstacle is None


def test_a_setpoint_goes_back_to_the_plc_and_returns_without_rearming(monkeypatch):
    authority = Authority(load_plant(BASIN, overrides={"trial": {"start": START}}), "control", Arming(ORIGIN))
    monkeypatch.setattr("twin.plc.authority.time", SimpleNamespace(time=lambda: ORIGIN + 1))
    assert review(authority, "recipe", BASIN) == []
    assert "recipe's turn" in authority.obstacle
    monkeypatch.setattr("twin.plc.authority.time", SimpleNamespace(time=lambda: ORIGIN + 3 * DAY))
    assert review(authority, "twin", BASIN) == ["DO"]
    assert authority.arming.trips == []


def test_a_twin_that_only_advises_runs_no_trial():
    authority = Authority(load_plant(SBR, ["trial"]), "advise", Arming())
    review(authority, "twin", SBR)
    assert authority.turn is None


@pytest.mark.parametrize(
    ("plant", "trial", "cause"),
    [
        (SBR, {"block": "1 d"}, "shorter than"),
        (SBR, {"pairs": 4}, '"start", which is missing'),
        (SBR, {"start": "Monday"}, "not a time"),
        (SBR, {"actuators": ["etanol"]}, 'Did you mean "ethanol"'),
        ("whitewater-kidney", {"actuators": ["n_dose"]}, "Add kidney_flow, step_feed, p_dose"),
    ],
)
def test_a_trial_that_cannot_work_is_refused(plant, trial, cause):
    with pytest.raises(InputError, match=cause):
        trial_schedule_of(load_plant(plant, overrides={"trial": trial}))


def test_students_t_is_that_of_the_tables():
    assert [student_95(n) for n in (1, 3, 9, 120)] == pytest.approx([12.706, 3.182, 2.262, 1.980], abs=1e-3)


def test_with_equal_arms_on_a_drifting_plant_one_trial_in_twenty_errs():
    rng = np.random.default_rng(0)
    wrong = 0
    for _ in range(600):
        load = np.cumsum(rng.normal(size=12))
        figure = SimpleNamespace(daily=lambda spans, _days, load=load: load[spans[0][0]])
        blocks = [CountedTurn(None, [(number, number + 1)], 1, 1) for number in range(12)]
        pairs = [blocks[first : first + 2][:: rng.choice([-1, 1])] for first in range(0, 12, 2)]
        wrong += compare(figure, pairs).verdict != "no difference shown"
    assert 0.025 < wrong / 600 < 0.075
    assert compare(figure, pairs[:3]).verdict == "too few pairs"
    assert math.isnan(compare(figure, pairs[:3]).margin)


def stored(site, plant, measurement, signal):
    return list(
        read_history(site.folder / "twin-data" / plant, plant, None, None, None, measurement, [signal])
    )


def test_the_service_doses_in_its_turn_alone(site, run_twin):
    # The emulated plant begins now. With no start of its own, a trial's turns would follow today's date.
    start = iso(round(time.time()) - 3600, "UTC")
    assert arms([0.5, 3.5, 6.5], seed=10) == ["recipe", "twin", "recipe"]
    trial = f'trial={{block: 16 h, wash_in: 0, seed: 10, start: "{start}"}}'
    sets = ["tick=15 min", "opcua.watchdog=30 min", "tracking.members=0", trial]
    options = [word for item in sets for word in ("--set", item)]
    twin = site.run(SBR, site.emulate(SBR, 50_000, *options), "--mode", "control", "--for", "41h", *options)
    assert twin.result()["late_ticks"] == 0
    assert "re-arm" not in twin.log
    ticks = stored(site, SBR, "setpoint", "service:control")
    # The twin's turn begins at the end of a cycle that the recipe has dosed.
    dosed = {write.value for write in stored(site, SBR, "setpoint", "ethanol.cycle")}
    assert len(dosed) == 2
    for tick in ticks:
        assert tick.value == (tick.fields["trial_arm"] == "twin" and tick.fields["cycle"] in dosed)
    ours = {tick.time_ms for tick in ticks if tick.value}
    assert {write.time_ms for write in stored(site, SBR, "setpoint", "ethanol.amount")} <= ours

    out = site.folder / "report.csv"
    ran = run_twin("report", SBR, "--data-dir", site.folder / "twin-data" / SBR, "--out", out, *options)
    assert "too few pairs" in ran.out
    rows = list(csv.DictReader(out.read_text().splitlines()))
    recipes = [float(row["ethanol_actual [L]"]) for row in rows if float(row["left_to_plc_h [h]"] or 0) > 7.9]
    assert recipes
    assert recipes == pytest.approx([230 / 1.46] * len(recipes), abs=0.01)


@pytest.mark.slow
def test_in_the_demo_a_setpoint_falls_back_in_the_recipes_turn(site):
    sets = [
        "http.port=0",
        "tracking.members=0",
        "trial={block: 6 h, wash_in: 1 h}",
        "opcua.resume_within=1 s",
    ]
    options = [word for item in sets for word in ("--set", item)]
    folder = site.folder / "twin-data" / BASIN
    site.start(
        "demo", BASIN, "--speed", 3000, "--for", "25h", "--data-dir", folder, "--json", *options
    ).result()
    active = {point.time_ms: point.value for point in stored(site, BASIN, "setpoint", "DO")}
    ticks = stored(site, BASIN, "setpoint", "service:control")
    late = [tick for tick in ticks if tick.time_ms / 1000 - tick.fields["trial_start"] > 3 * 3600]
    assert {active[tick.time_ms] for tick in late if tick.fields["trial_arm"] == "recipe"} == {2.0}
    assert any(active[tick.time_ms] != 2.0 for tick in late if tick.fields["trial_arm"] == "twin")
    assert (0, 1) in set(pairwise(tick.value for tick in ticks))


def tried(folder, scenario, seed):
    """Six pairs on the mismatched plant, whose load wanders from day to day without the twin being told."""
    rng = np.random.default_rng(seed)
    load = 0.0
    events = []
    for day in range(36):
        load = 0.7 * load + 0.05 * rng.normal()
        events.append({"at": f"{day} d", "truth": {"load_factor": 1.15 + load}})
    overrides = {"events": events, "trial.start": START, "trial.seed": seed}
    overrides["tracking.members"] = 0  # neither the law nor the measured N2O reads the filter
    plant = load_plant(SBR, [scenario, "mismatch", "trial"], overrides)
    linked = Linked(plant, folder, seed=seed).run(36.01)
    report = make_report(plant, folder, (None, None), "cycle")
    numbers = {period.start: int(period.label) for period in report.periods}

    def true(block):
        return sum(linked.truth[numbers[start]]["n2o_kg"] for start, _ in block.spans) * 44 / 28 / block.days

    found = report.differences[0]
    real = np.mean([true(twin) - true(recipe) for recipe, twin in report.pairs])
    assert (found.figure.name, found.pairs) == ("n2o_kg", 6)
    assert found.figure.over(report.span.spans) * 0.95 < report.figures["n2o_measured_kg"].over(
        report.span.spans
    )
    print(
        f"{scenario} {seed}: {found.recipe:.2f} {found.value:.2f} ± {found.margin:.2f}, true {real:.2f} kg/d"
    )
    return found, real


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_trial_finds_the_real_saving(tmp_path, seed):
    found, real = tried(tmp_path, "controlled", seed)
    assert found.verdict == "lower with the twin"
    assert abs(found.value - real) < min(found.margin, 0.1 * -real)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_trial_finds_no_saving_where_the_twin_sends_the_recipe(tmp_path, seed):
    found, _ = tried(tmp_path, "fixed-dose", seed)
    assert found.verdict == "no difference shown"
