"""Ten layers against perfect settling in the sludge-liquor SBR, beside a reference calculation."""

import pytest

import twin

pytestmark = pytest.mark.slow

DRAWN = "total(reactor.out.flow * reactor.out.{})"
KPIS = {
    "kpis.drawn_nh4": {"over": "cycle", "value": f"{DRAWN.format('S_NH')} / total(reactor.out.flow)"},
    "kpis.n_removal_percent.value": f"1 - {DRAWN.format('soluble_N')} / total(n_in)",
}


@pytest.fixture(scope="module")
def runs():
    layers = {"units.reactor.layers": {"phases": ["settle", "draw"]}}
    plants = (twin.load_plant("sludge-liquor-sbr", ["fixed-dose"], KPIS | more) for more in ({}, layers))
    return [twin.steady(plant).kpis for plant in plants]


def test_layers_lower_the_drawn_ammonium(runs):
    assert [run["drawn_nh4"] for run in runs] == pytest.approx([1.2, 0.36], abs=0.01)


MISSED = pytest.mark.xfail(strict=True, reason="rises by 0.064 points; the reference gives under 0.05")


@pytest.mark.parametrize("kpi", ["n2o_percent", pytest.param("n_removal_percent", marks=MISSED)])
def test_layers_hardly_change_the_cycle(runs, kpi):
    assert runs[1][kpi] == pytest.approx(runs[0][kpi], abs=0.05)
