"""KPIs, on signals whose sums are known in closed form."""

import pytest

from tests.plant.ramp import run_ramp
from twin import InputError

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
    tmp_path, over, mean_from, periods
):
    changes = {
        "kpis": {f"the_{name}": {"over": over, "value": value} for name, value in SUMMARIES.items()},
        "events": [{"at": f"{SPIKE[0]} d", "lasts": "length", "set": {"level": 10}}],
    }
    kpis = run_ramp(
        tmp_path, (), changes | (BATCH if over == "cycle" else {}), "3.25d", mean_from=mean_from
    ).kpis
    means = {f"the_{name}": sum(expected(*p)[name] for p in periods) / len(periods) for name in SUMMARIES}
    assert kpis == pytest.approx(means, abs=1e-6)


def test_a_kpi_has_no_value_until_its_first_period_ends(tmp_path):
    assert run_ramp(tmp_path, (), {"kpis.sum": {"over": "day", "value": "total(level)"}}, "12h").kpis == {}


def test_a_warm_up_counts_for_nothing(tmp_path):
    changes = {"warm_up": "2.5 d", "kpis.least": "min(ramp)"}
    assert run_ramp(tmp_path, ["double"], changes).kpis == pytest.approx({"sum": 5, "least": 0}, abs=1e-6)


def test_a_maximum_catches_a_spike_between_two_ticks(tmp_path):
    changes = {"kpis.peak": "max(level)", "events": [{"at": "70 min", "lasts": "1 min", "set": {"level": 9}}]}
    assert run_ramp(tmp_path, (), changes).kpis == pytest.approx({"sum": 3 + 8 / 1440, "peak": 9})


def test_a_kpi_may_build_on_another_and_is_shown_in_its_unit(tmp_path):
    assert run_ramp(tmp_path, (), {"kpis.hours": {"value": "2 * sum", "unit": "h"}}).kpis[
        "hours"
    ] == pytest.approx(144)


@pytest.mark.parametrize(("changes", "potential"), [({}, 273), ({"parameters.n2o_gwp": 298}, 298)])
def test_n2o_counts_273_times_as_much_as_co2_unless_set(tmp_path, changes, potential):
    kpis = run_ramp(tmp_path, (), {"kpis.co2e": "n2o_gwp * 44 / 28 * total(level)", **changes}).kpis
    assert kpis["co2e"] == pytest.approx(potential * 44 / 28 * 3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"kpis.sum": {"over": "cycle", "value": "total(level)"}}, "no SBR"),
        ({"kpis.sum": "total(max(level))"}, "cannot be used here"),
        ({"kpis.sum": "other", "kpis.other": "sum"}, "loop"),
    ],
)
def test_a_mistake_in_a_kpi_is_named(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        run_ramp(tmp_path, (), changes)
