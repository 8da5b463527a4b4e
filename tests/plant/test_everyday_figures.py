"""SRT, HRT, F/M, VSS and OUR, against what an engineer would work out by hand."""

import json

import pytest

import twin
from tests.plant.flowsheets import MODEL, SEWAGE, TANK, write_plant
from twin.world.compiled_plant import compile_plant

SBR = {
    "type": "sbr",
    "minimum_volume": 600,
    "area": 200,
    "sludge_age": "10 d",
    "fixed": {"S_O": "2 * r.air"},
    "initial": {"X_B": 1000},
    "phases": {
        "fill": {"duration": "1 h", "fill": 200},
        "aerate": {"duration": "3 h", "air": True},
        "settle": {"duration": "100 min"},
        "draw": {"duration": "20 min", "draw": True},
    },
}


def line(name="", waste=100):
    """An unaerated and an aerated tank with a perfect clarifier. Mixed liquor is wasted."""
    back = {"sludge": {"to": f"first{name}", "flow": 1000, "captures": 1}}
    aerated = {"type": "tank", "volume": 1500, "fixed": {"S_O": 2}, "branches": {"waste": {"flow": waste}}}
    return {
        f"first{name}": TANK | {"to": f"second{name}"},
        f"second{name}": aerated | {"to": f"clarifier{name}"},
        f"clarifier{name}": {"type": "separator", "branches": back},
    }


def steady(folder, units, **more):
    return twin.steady(write_plant(folder, units, **more), solver="cvodes")


def test_the_figures_of_a_line_are_those_of_a_hand_calculation(tmp_path):
    result = steady(tmp_path, line())
    got = result.final
    first, second = 500 * got["first.TSS"], 1500 * got["second.TSS"]
    lost = 100 * got["second.TSS"]
    assert got["first.SRT"] == got["second.SRT"] == pytest.approx((first + second) / lost)
    assert got["first.aerobic_SRT"] == pytest.approx(15)
    assert [got["first.HRT"], got["second.HRT"], got["first.line_HRT"]] == pytest.approx([12, 36, 48])
    assert got["second.VSS"] == pytest.approx((got["second.X_B"] + got["second.X_I"]) / 1.48)
    assert got["first.F_M"] == pytest.approx(1000 * 380 / (500 * got["first.VSS"] + 1500 * got["second.VSS"]))
    removed = 1000 * 380 - 900 * got["second.S_S"] - 100 * got["second.COD"]
    assert 24 * (500 * got["first.OUR"] + 1500 * got["second.OUR"]) == pytest.approx(removed, rel=1e-4)
    units = [result.units[f"first.{part}"] for part in ("SRT", "HRT", "VSS", "OUR")]
    assert units == ["d", "h", "g/m3", "g O2/(m3 h)"]


def test_parallel_lines_have_their_own_sludge_age_and_inflow(tmp_path):
    split = {"type": "junction", "to": "first_a", "branches": {"b": {"to": "first_b", "fraction": 0.25}}}
    got = steady(tmp_path, {"split": split} | line("_a", 150) | line("_b", 50)).final
    assert [got["first_a.aerobic_SRT"], got["first_b.aerobic_SRT"]] == pytest.approx([10, 30])
    assert [got["first_a.line_HRT"], got["first_b.line_HRT"]] == pytest.approx([64, 192])


def test_without_a_recycle_the_sludge_stays_as_long_as_the_water(tmp_path):
    got = steady(
        tmp_path,
        {"tank": TANK | {"volume": 3000, "count": 3, "fixed": {"S_O": 2}}},
        signals={"held": "tank.sludge_mass"},
    ).final
    assert got["tank.HRT"] == pytest.approx(72)
    assert got["tank.SRT"] == pytest.approx(got["held"] / (1000 * got["tank.TSS"]))
    assert got["tank.SRT"] == pytest.approx(3, rel=0.2)


def test_an_sbr_has_the_figures_of_its_cycle_at_every_moment(tmp_path):
    feed = {"to": "r", "flow": "r.feed", "concentrations": SEWAGE}
    signals = {
        "age": "r.SRT",
        "aerated": "r.aerobic_SRT",
        "stay": "r.HRT",
        "load": "r.F_M * r.volume * r.VSS",
        "after": "buffer.HRT",
    }
    path = write_plant(
        tmp_path, {"r": SBR | {"to": "buffer"}, "buffer": TANK}, influents={"feed": feed}, signals=signals
    )
    table = twin.simulate(path, "6h", solver="cvodes").to_pandas()
    for name, expected in {
        "r.SRT": 10,
        "r.aerobic_SRT": 5,
        "r.HRT": 24,
        "buffer.HRT": 15,
        "load": 800 * 380,
    }.items():
        assert table[name].to_numpy() == pytest.approx(expected)


def test_dosed_carbon_counts_as_food(tmp_path):
    got = steady(
        tmp_path, {"tank": TANK | {"kla": 100, "doses": {"S_S": "120 kg/d", "S_NH": "5 kg/d"}}}
    ).final
    assert got["tank.F_M"] * 500 * got["tank.VSS"] == pytest.approx(380_000 + 120_000)


def test_a_batch_dose_counts_in_full_in_the_mean_of_a_cycle():
    result = twin.steady(twin.load_plant("sludge-liquor-sbr", ["fixed-dose"]))
    mean = result.mean
    food = 3 * (60 * mean["liquor.COD"] + 230_000)  # three cycles a day
    table = result.to_pandas()
    sludge = (table["reactor.volume"] * table["reactor.VSS"]).mean()
    assert mean["reactor.F_M"] == pytest.approx(food / sludge, rel=0.01)


def test_wasting_on_a_timer_gives_the_sludge_age_of_the_whole_day(tmp_path):
    timers = {"pump": {"every": "4 h", "lasts": "1 h"}}
    result = steady(tmp_path, line(waste="400 * pump"), timers=timers)
    assert result.mean["first.aerobic_SRT"] == pytest.approx(15, rel=0.01)


def test_a_plant_without_sludge_or_flow_leaves_out_what_has_no_meaning(tmp_path, run_twin):
    lifeless = MODEL | {"processes": {}}
    feed = {"to": "tank", "flow": 1000, "concentrations": {"S_S": 100}}
    kpis = {"age": "mean(tank.SRT)", "loading": "mean(tank.F_M)", "stay": "mean(idle.HRT)"}
    path = write_plant(tmp_path, {"tank": TANK, "idle": TANK}, lifeless, influents={"feed": feed}, kpis=kpis)
    ran = run_twin("steady", path, "--json", "--solver=cvodes")
    got = json.loads(ran.out, parse_constant=pytest.fail)
    assert got["final"]["tank.HRT"] == pytest.approx(12)
    assert {"tank.SRT", "tank.F_M", "idle.HRT"} & {*got["final"], *got["mean"]} == set()
    assert got["kpis"] == pytest.approx({"age": 0, "loading": 1e4, "stay": 1e4})
    assert run_twin("steady", path, "--solver=cvodes").status == 0


def test_figures_come_after_all_other_columns_and_add_nothing_to_the_equations(tmp_path):
    sensors = {"probe": {"measures": "second.S_NH", "unit": "mg/L"}}
    path = write_plant(tmp_path, line(), sensors=sensors)
    simulated = list(twin.simulate(path, "1h", solver="cvodes").units)
    columns = list(twin.steady(path, solver="cvodes").units)
    assert columns[: len(simulated)] == simulated
    assert columns[len(simulated) :] == compile_plant(twin.load_plant(path)).names["figures"]


def test_a_sensor_and_a_controller_can_read_a_figure(tmp_path):
    more = {
        "sensors": {"respirometer": {"measures": "second.OUR", "unit": "mg/L/h"}},
        "controllers": {"wanted": {"value": "first.sludge_mass / 8 d / second.TSS", "unit": "m3/d"}},
        "actuators": {
            "wasting": {
                "type": "setpoint",
                "unit": "m3/d",
                "request": "wanted",
                "fallback": 100,
                "limits": [0, 500],
            }
        },
        "start": "steady",
        "tick": "1 h",
        "kpis": {"age": {"value": "mean(first.SRT)", "unit": "d"}},
    }
    result = twin.simulate(write_plant(tmp_path, line(waste="wasting"), **more), "2h")
    assert result.kpis["age"] == pytest.approx(8, rel=1e-3)
    assert result.final["respirometer"] == pytest.approx(result.final["second.OUR"])


def test_a_name_in_the_users_files_wins(tmp_path):
    own = MODEL | {"derived": {"OUR": "7"}, "composites": MODEL["composites"] | {"VSS": "0.5 * X_B"}}
    units = {"tank": TANK | {"kla": 100, "branches": {"SRT": {"flow": 10}}}}
    got = steady(tmp_path, units, model=own, signals={"mine": "tank.OUR"}).final
    assert (got["mine"], got["tank.VSS"]) == (7, pytest.approx(0.5 * got["tank.X_B"]))
    assert got["tank.F_M"] == pytest.approx(1000 * 380 / (500 * got["tank.VSS"]))
    assert "tank.SRT" not in got


def test_each_member_of_an_ensemble_has_its_own_figures(tmp_path):
    path = write_plant(tmp_path, line(waste="wasted"), parameters={"wasted": {"uniform": [50, 200]}})
    members = twin.steady(path, members=4, solver="cvodes").by_member
    assert members["final"]["first.aerobic_SRT"] == pytest.approx(1500 / members["parameters"]["wasted"])
