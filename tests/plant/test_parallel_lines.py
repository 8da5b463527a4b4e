"""Two lines in one plant, each with its own sludge and kinetics."""

import numpy as np
import pytest

import twin
from tests.plant.flowsheets import write_plant
from twin.tracking.unknowns import find_unknowns
from twin.world.compiled_plant import compile_plant


def line(name, **more):
    waste = {"waste": {"flow": 50}}
    recycle = {"back": {"to": f"{name}_front", "flow": 1000, "captures": 0.998}}
    tank = {"type": "tank", "volume": 250, "fixed": {"S_O": 2}}
    return {
        f"{name}_front": tank | {"to": name},
        name: tank | {"to": f"{name}_clarifier", "branches": waste} | more,
        f"{name}_clarifier": {"type": "separator", "branches": recycle},
    }


def two_lines(folder, reference, test, **more):
    split = {
        "type": "junction",
        "to": "reference_front",
        "branches": {"b": {"to": "test_front", "fraction": 0.5}},
    }
    units = {"split": split} | line("reference", **reference) | line("test", **test)
    feed = {"to": "split", "flow": 2000, "lab": {"COD": 480, "TKN": 50, "NH4": 35}}
    return write_plant(
        folder, units, "asm1", influents={"feed": feed}, start="steady", temperature=15, **more
    )


def at_the_start(path):
    return twin.simulate(path, "5min", solver="cvodes").to_pandas().iloc[0]


def test_each_line_starts_from_its_own_measured_sludge(tmp_path):
    first = at_the_start(two_lines(tmp_path, {"measured": {"TSS": 4000}}, {"measured": {"TSS": 2500}}))
    assert (first["reference.TSS"], first["test.TSS"]) == pytest.approx((4000, 2500))
    assert first["reference_front.TSS"] / first["test_front.TSS"] == pytest.approx(4000 / 2500)


def test_a_line_that_was_not_measured_keeps_its_steady_sludge(tmp_path):
    path = two_lines(tmp_path, {}, {"measured": {"TSS": 1500}})
    first = at_the_start(path)
    steady = twin.steady(path, solver="cvodes").final["reference.TSS"]
    assert (first["reference.TSS"], first["test.TSS"]) == pytest.approx((steady, 1500))


def test_a_unit_s_own_parameter_acts_there_alone(tmp_path):
    both = {"units.test_front.parameters": {"mu_A": "0.8 * mu_A"}}
    plant = twin.load_plant(two_lines(tmp_path, {}, {"parameters": {"mu_A": "0.8 * mu_A"}}), [], both)
    final = twin.steady(plant, solver="cvodes").final
    slower = {"mu_A": 0.8 * plant.parameters["mu_A"].value}
    everywhere = twin.steady(twin.load_plant(two_lines(tmp_path, {}, {}), [], slower), solver="cvodes").final
    assert final["test.S_NH"] == pytest.approx(everywhere["test.S_NH"], rel=1e-4)
    assert final["reference.S_NH"] < 0.8 * final["test.S_NH"]


def test_the_filter_estimates_a_line_s_own_rate_unless_it_is_a_knob(tmp_path):
    path = two_lines(
        tmp_path,
        {},
        {"parameters": {"mu_A": "mu_test"}},
        parameters={"mu_test": "0.4 1/d"},
        console={"knobs": []},
    )
    rows = [entry.row for entry in find_unknowns(compile_plant(twin.load_plant(path))).entries]
    assert np.isin(["mu_A", "mu_test"], rows).all()


@pytest.mark.parametrize(
    ("own", "status", "words"),
    [
        ({"mu_a": 0.4}, 2, 'Did you mean "mu_A"'),
        ({"i_XB": 0.07}, 2, "the same in all units"),
        ({"mu_A": -0.4}, 2, "must be 0 or more"),
        ({"mu_A": "0.4 g/m3"}, 2, "parameters.mu_A"),
        ({"mu_A": "0.4 1/min"}, 0, "range"),
    ],
)
def test_a_slip_in_a_unit_s_parameters_is_named(tmp_path, run_twin, own, status, words):
    ran = run_twin("check", two_lines(tmp_path, {}, {"parameters": own}))
    assert (ran.status, words in ran.err) == (status, True), ran.err
