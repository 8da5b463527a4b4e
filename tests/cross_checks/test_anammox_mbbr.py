"""The anammox pilot against a reference calculation of the same equations.

Lindblom, Arnell and Jeppsson (2015), Svenskt Vatten Utveckling project 11-106. Its figures stand beside the
reference and are not asserted; see docs/evidence/models.md.
"""

from functools import cache

import pytest

import twin
from tests.printed import printed

END_OF_AIR = -16  # of rows a minute apart, in a run that ends with a pause of 15 minutes
slow = pytest.mark.slow


@cache
def run(scenario, span, **overrides):
    plant = twin.load_plant("anammox-mbbr", [scenario], overrides)
    if scenario == "intermittent":
        return twin.simulate(plant, span, mean_from="239h")
    return twin.simulate(plant, span, every="0")


def base(signal, row=-1):
    return run("intermittent", "10d").to_pandas()[signal].iloc[row]


def final(scenario, span, signal):
    return run(scenario, span).final[signal]


def check(name, obtain, published, reference, *marks):
    return pytest.param(obtain, printed(reference), id=name, marks=marks)


# The check, how it is obtained, the published value, and that of the reference calculation. At the end of
# the air the blower has just stopped, so emission is read a minute before.
CHECKS = [
    check("NH4, air", lambda: base("reactor.S_NH", END_OF_AIR), "23-25", "16.2"),
    check("NH4, pause", lambda: base("reactor.S_NH"), "23-25", "17.7"),
    check("NO2, air", lambda: base("reactor.S_NO2", END_OF_AIR), 5, "3.78"),
    check("NO2, pause", lambda: base("reactor.S_NO2"), 1, "1.62"),
    check("NO3", lambda: base("reactor.S_NO3", END_OF_AIR), None, "81.3"),
    check("N2O, air", lambda: base("reactor.S_N2O", END_OF_AIR), 0.02, "0.027"),
    check("N2O, pause", lambda: base("reactor.S_N2O"), 0.06, "0.127"),
    check("emission", lambda: base("n2o_emission", END_OF_AIR - 1), 0.6, "0.706"),
    check("mean emission", lambda: run("intermittent", "10d").kpis["n2o_percent"], 0.5, "1.22"),
    check("film solids", lambda: base("reactor.film.mass.TSS"), 1200, "1215"),
    check("film anammox", lambda: base("reactor.film.mass.X_AMX"), "dominant", "620"),
    check("film AOB", lambda: base("reactor.film.mass.X_AOB"), None, "56.1"),
    check("film heterotrophs", lambda: base("reactor.film.mass.X_H"), None, "49.6"),
    check("film NOB", lambda: base("reactor.film.mass.X_NOB"), "few", "4.8"),
    check("continuous", lambda: final("continuous", "30d", "n2o_emission"), 0.6, "0.655", slow),
    check("day 0 X_H", lambda: final("low-cod", "1s", "reactor.film.mass.X_H"), None, "54.6", slow),
    check("day 10 X_H", lambda: final("low-cod", "10d", "reactor.film.mass.X_H"), "half", "20.4", slow),
    check("day 365 emission", lambda: final("low-cod", "365d", "n2o_emission"), 0.42, "0.395", slow),
    check("day 0 NO3", lambda: final("low-cod", "1s", "reactor.S_NO3"), None, "194", slow),
    check("day 365 NO3", lambda: final("low-cod", "365d", "reactor.S_NO3"), "rises", "470", slow),
]


@pytest.mark.parametrize(("obtain", "accepted"), CHECKS)
def test_pilot_is_as_the_reference_has_it(obtain, accepted):
    assert obtain() == accepted


def test_every_process_conserves_cod_and_nitrogen():
    model = twin.load_plant("anammox-mbbr").model
    assert (set(model.conserved), len(model.file.processes)) == ({"COD", "N"}, 15)
    for process in model.file.processes:
        for quantity in model.conserved:
            assert abs(float(model.imbalance(process, quantity, model.sample()))) < 1e-12


def test_air_is_on_for_45_minutes_of_the_hour_at_the_setpoint():
    hour = run("intermittent", "10d").to_pandas().iloc[-61:-1]
    assert hour["air"].tolist() == [1] * 45 + [0] * 15
    assert hour["reactor.S_O"].iloc[44] == pytest.approx(1.5, abs=0.005)
    assert hour["reactor.kla"].iloc[45:].max() == 0


def test_hood_readings_give_the_emission_by_the_reports_formula():
    table = run("intermittent", "10d").to_pandas().iloc[-120:]
    kg_an_hour = table["hood_air"] / 24 * 1200 / 29 * table["hood_n2o"] * 1e-6 * 28 / 1000
    assert table["hood_emission"].to_numpy() == pytest.approx(24_000 * kg_an_hour.to_numpy(), rel=1e-4)
    assert table["hood_emission"].to_numpy() == pytest.approx(table["n2o_emission"].to_numpy())
    assert table["hood_emission"].max() > 1


@slow
def test_cascade_holds_ammonium_at_its_setpoint():
    assert final("continuous", "30d", "reactor.S_NH") == pytest.approx(10, abs=0.15)


@slow
@pytest.mark.parametrize(("setpoint", "ammonium", "width"), [(1.4, 32, 3.2), (1.3, 480, 6)])
def test_ammonium_runs_away_just_below_the_usual_oxygen(setpoint, ammonium, width):
    """So near the tipping point, the least difference in the rates grows for days."""
    found = run("intermittent", "10d", do_setpoint=setpoint).final["reactor.S_NH"]
    assert found == pytest.approx(ammonium, abs=width)
