"""KPIs, events and scenarios, on signals whose sums are known in closed form."""

import math

import pytest

from twin import InputError, load_plant, simulate

PLANT = """
format: 1
name: ramp
model: nitrification
tick: 1 h
parameters: {level: 1, length: 2 h}
signals: {ramp: t, shown: level}
influents: {feed: {to: tank, flow: 10}}
units: {tank: {type: tank, volume: 10}}
sensors: {probe: {measures: level, unit: "-", hold: 0 s}}
kpis:
  sum: total(level)
scenarios:
  double: {events: [{at: 1 d, set: {level: 2 * level}}]}
  spike: {events: [{at: 36 h, lasts: length, set: {level: 10}}]}
  high: {parameters.level: 3}
  higher: {include: high, parameters.level: 4}
  round: {include: about}
  about: {include: round}
"""
BATCH = {
    "influents.feed.flow": "tank.feed",
    "units.tank": {
        "type": "sbr",
        "minimum_volume": 10,
        "area": 5,
        "sludge_age": "10 d",
        "phases": {"fill": {"duration": "6 h", "fill": 1}, "draw": {"duration": "6 h", "draw": True}},
    },
}
SUMMARIES = {
    "total": "total(ramp)",
    "mean": "mean(ramp)",
    "max": "max(ramp)",
    "min": "min(ramp)",
    "time_when": "time_when(level > 5)",
    "change": "change(ramp * ramp)",
    "last": "last(ramp)",
}
SPIKE = 2.75, 2.75 + 1 / 12


@pytest.fixture
def run(tmp_path):
    path = tmp_path / "plant.yaml"
    path.write_text(PLANT)
    return lambda scenarios=(), changes=None, span="3d", **options: simulate(
        load_plant(path, scenarios, changes), span, **options
    )


def expected(start, end):
    spiked = max(min(end, SPIKE[1]) - max(start, SPIKE[0]), 0)
    squares = end**2 - start**2
    return dict(
        zip(SUMMARIES, (squares / 2, (start + end) / 2, end, start, spiked, squares, end), strict=True)
    )


@pytest.mark.parametrize(
    ("over", "mean_from", "periods"),
    [
        ("run", None, [(0, 3.25)]),
        ("run", "0.7d", [(0.7, 3.25)]),
        ("day", None, [(2, 3)]),
        ("day", "0.7d", [(1, 2), (2, 3)]),
        ("cycle", None, [(2.5, 3)]),
        ("cycle", "1.5d", [(1.5, 2), (2, 2.5), (2.5, 3)]),
    ],
)
def test_a_kpi_is_that_of_the_last_whole_period_or_the_mean_of_those_from_mean_from(
    run, over, mean_from, periods
):
    changes = {
        "kpis": {f"the_{name}": {"over": over, "value": value} for name, value in SUMMARIES.items()},
        "events": [{"at": f"{SPIKE[0]} d", "lasts": "length", "set": {"level": 10}}],
    }
    kpis = run((), changes | (BATCH if over == "cycle" else {}), "3.25d", mean_from=mean_from).kpis
    means = {f"the_{name}": sum(expected(*p)[name] for p in periods) / len(periods) for name in SUMMARIES}
    assert kpis == pytest.approx(means, abs=1e-6)


def test_a_kpi_has_no_value_until_its_first_period_ends(run):
    assert run((), {"kpis.sum": {"over": "day", "value": "total(level)"}}, "12h").kpis == {}


def test_a_warm_up_counts_for_nothing(run):
    changes = {"warm_up": "2.5 d", "kpis.least": "min(ramp)"}
    assert run(["double"], changes).kpis == pytest.approx({"sum": 5, "least": 0}, abs=1e-6)


def test_a_maximum_catches_a_spike_between_two_ticks(run):
    changes = {"kpis.peak": "max(level)", "events": [{"at": "70 min", "lasts": "1 min", "set": {"level": 9}}]}
    assert run((), changes).kpis == pytest.approx({"sum": 3 + 8 / 1440, "peak": 9})


def test_a_kpi_may_build_on_another_and_is_shown_in_its_unit(run):
    assert run((), {"kpis.hours": {"value": "2 * sum", "unit": "h"}}).kpis["hours"] == pytest.approx(144)


@pytest.mark.parametrize(("changes", "potential"), [({}, 273), ({"parameters.n2o_gwp": 298}, 298)])
def test_n2o_counts_273_times_as_much_as_co2_unless_set(run, changes, potential):
    kpis = run((), {"kpis.co2e": "n2o_gwp * 44 / 28 * total(level)", **changes}).kpis
    assert kpis["co2e"] == pytest.approx(potential * 44 / 28 * 3)


@pytest.mark.parametrize(
    ("scenarios", "total"),
    [
        (["double"], 5),
        (["spike"], 3 + 9 / 12),
        (["double", "spike"], 5 + 8 / 12),  # the later event wins
        (["spike", "double"], 5 + 18 / 12),  # and builds on the earlier
        (["high", "double"], 15),
        (["double", "high"], 15),
        (["higher"], 12),
        (["higher", "high"], 9),
    ],
)
def test_scenarios_apply_in_order_and_their_events_add_up(run, scenarios, total):
    assert run(scenarios).kpis["sum"] == pytest.approx(total)


def test_set_comes_after_the_scenarios_and_takes_the_declared_unit(run):
    assert run(["high", "spike"], {"level": 2, "length": 12}).kpis["sum"] == pytest.approx(6 + 4)


def test_a_drill_fails_a_sensor_for_as_long_as_it_lasts(run):
    probe = run((), {"events": [{"at": "1 d", "lasts": "6 h", "set": {"probe.failed": 1}}]}).to_pandas()[
        "probe"
    ]
    assert [round(24 * time) for time, value in probe.items() if math.isnan(value)] == list(range(24, 30))


def test_the_twin_is_not_told_of_a_change_in_the_truth(run):
    changes = {"controllers.believed.value": "level", "events": [{"at": "1 d", "truth": {"level": 5}}]}
    final = run((), changes).final
    assert (final["shown"], final["believed"]) == (5, 1)


@pytest.mark.parametrize(
    ("scenarios", "changes", "cause"),
    [
        (["doubel"], {}, 'Did you mean "double"'),
        (["round"], {}, "includes itself"),
        ((), {"events": [{"at": "1 d", "set": {"probe.faild": 1}}]}, 'Did you mean "probe.failed"'),
        ((), {"kpis.sum": {"over": "cycle", "value": "total(level)"}}, "no SBR"),
        ((), {"kpis.sum": "total(max(level))"}, "cannot be used here"),
        ((), {"kpis.sum": "other", "kpis.other": "sum"}, "loop"),
    ],
)
def test_mistakes_are_named(run, scenarios, changes, cause):
    with pytest.raises(InputError, match=cause):
        run(scenarios, changes)
