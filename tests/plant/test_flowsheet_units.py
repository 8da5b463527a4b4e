"""Tanks and separators, and the layouts of them that are refused."""

import pytest

from tests.plant.flowsheets import TANK, final, write_plant

SETTLER = {"type": "settler", "area": 100, "depth": 4, "feed_layer": 5, "branches": {"under": {"flow": 300}}}


def separator(**branch):
    return {"type": "separator", "branches": {"thick": {"flow": 250} | branch}}


def test_a_filter_removes_solids_and_oxygen_but_no_water(tmp_path):
    units = {"filter": {"type": "separator", "removes": {"solids": 1, "X_I": 0.5, "S_O": 1}, "to": "end"}}
    got = final(
        write_plant(tmp_path, units | {"end": {"type": "outlet"}}, signals={"cake": "filter.removed.COD"})
    )
    assert [got[f"end.{part}"] for part in ("flow", "S_S", "S_O", "X_B", "X_I")] == [1000, 300, 0, 0, 30]
    assert got["cake"] == pytest.approx(1000 * (20 + 30))


@pytest.mark.parametrize(
    ("branch", "thick", "clear"), [({"thickens": 3}, 180, 20), ({"captures": 1}, 240, 0)]
)
def test_a_branch_takes_its_solids_from_the_rest(tmp_path, branch, thick, clear):
    signals = {"thick": "s.thick.X_I", "clear": "s.out.X_I", "dissolved": "s.thick.S_S"}
    got = final(write_plant(tmp_path, {"s": separator(**branch)}, signals=signals))
    assert [got[name] for name in signals] == pytest.approx([thick, clear, 300])


def test_a_thickener_takes_no_more_than_arrives_when_the_feed_falls(tmp_path):
    feed = {"to": "s", "flow": "1000 if t < 0.02 else 500", "concentrations": {"X_I": 60}}
    signals = {"thick": "s.thick.X_I", "clear": "s.out.X_I"}
    got = final(
        write_plant(tmp_path, {"s": separator(thickens=3)}, influents={"feed": feed}, signals=signals)
    )
    assert [got["thick"], got["clear"]] == pytest.approx([120, 0])


def test_shares_of_flow_round_a_loop_are_solved_together(tmp_path):
    units = {"a": TANK | {"to": "b"}, "b": TANK | {"branches": {"back": {"to": "a", "fraction": 0.75}}}}
    assert final(write_plant(tmp_path, units))["a.flow"] == pytest.approx(4000)


def test_measured_air_flow_gives_its_share_of_oxygen(tmp_path):
    tank = TANK | {"air_flow": "1000 Nm3/h", "transfer_efficiency": "12 %", "fixed": {"S_O": 2}}
    got = final(write_plant(tmp_path, {"tank": tank}, signals={"oxygen": "tank.oxygen_transfer"}))
    assert got["oxygen"] == pytest.approx(24_000 * 299 * 0.12 * (8 - 2) / 8)


def test_asm1_rates_follow_the_temperature_from_15_degrees(tmp_path):
    held = {"S_NH": 1, "S_O": 0.4, "X_BA": 100}
    warmth = {"plain": {}, "cold": {"temperature": "10 °C"}, "warm": {"temperature": "68 °F"}}
    units = {name: TANK | {"fixed": held} | own for name, own in warmth.items()}
    signals = {f"{name}_rate": f"{name}.rate.nitrification" for name in units}
    got = final(write_plant(tmp_path, units, "asm1", influents={}, signals=signals))
    assert [got[name] for name in signals] == pytest.approx([12.5, 12.5 / 1.108**5, 12.5 * 1.108**5])


@pytest.mark.parametrize(
    ("units", "words"),
    [
        ({"a": TANK | {"to": "b"}, "b": TANK | {"to": "a"}}, ["a.out, b.out", "cannot be solved"]),
        (
            {"a": TANK | {"branches": {"back": {"to": "a", "fraction": 1}}}},
            ["a.back", "cannot be solved"],
        ),
        (
            {"j": {"type": "junction", "to": "s"}, "s": separator(to="j", thickens=2)},
            ["algebraic loop", "s.thick", "j.out"],
        ),
        ({"a": TANK | {"branches": {"waste": {"flow": 1500}}}}, ["a.waste take 500", "a.out"]),
        ({"a": TANK | {"branches": {"waste": {"flow": -5}}}}, ["a.waste turns negative"]),
        ({"a": TANK | {"to": "nowhere"}}, ["units.a.to", "no such unit"]),
        ({"s": separator(thickens=5)}, ["s.thick", "more solids than flow into s"]),
        ({"s": separator(captures=1.5)}, ["between 0 and 1"]),
        ({"s": separator(captures=1, thickens=2)}, ['either "thickens" or "captures"']),
        ({"s": {"type": "separator", "removes": {"S_0": 1}}}, ["no such component"]),
        ({"s": SETTLER | {"feed_layer": 11}}, ["there are 10 layers"]),
        ({"s": SETTLER | {"branches": {}}}, ["underflow"]),
        ({"s": SETTLER | {"solids": "MLSS"}}, ['no composite "MLSS"']),
        ({"s": SETTLER | {"settling": {"velocity": "3 m3"}}}, ["wrong kind of unit"]),
        ({"a": TANK | {"measured": {"COD": 3000}}}, ["dissolved matter"]),
    ],
)
def test_a_layout_that_cannot_work_is_refused_by_name(tmp_path, run_twin, units, words):
    ran = run_twin("check", write_plant(tmp_path, units))
    assert ran.status == 2
    assert all(word in ran.err for word in ["plant.yaml:", *words]), ran.err


def test_a_flow_that_turns_negative_during_a_run_ends_it(tmp_path, run_twin):
    units = {"a": TANK | {"branches": {"waste": {"flow": "900 + 1000 * t"}}}}
    ran = run_twin("simulate", write_plant(tmp_path, units), "--for", "6h", "--solver", "cvodes")
    assert ran.status == 2
    assert "a.waste take 150 m3/d more than flows into a" in ran.err
