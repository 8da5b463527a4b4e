"""KPIs that were edited, added or left alone while the twin was stopped."""

import math
from pathlib import Path

import pytest

from tests.plant.ramp import PLANT
from twin import load_plant
from twin.following.checkpoint import Checkpoint, stored
from twin.following.live_model import LiveModel
from twin.plc.handshake import Arming
from twin.plc.tags import bind
from twin.world.compiled_plant import compile_plant

RELEASED = Path(__file__).parents[1] / "release" / "stored" / "0.1.0" / "library"
BEFORE = {
    "sum": "total(ramp)",
    "peak": "max(-ramp)",
    "rise": "change(ramp)",
    "edited": "mean(level)",
    "reader": "sum + edited",
    "daily": {"over": "day", "value": "total(ramp)"},
    "daily_edited": {"over": "day", "value": "total(ramp)"},
}
AFTER = BEFORE | {
    "edited": "mean(2 * ramp)",
    "new": "total(ramp) / total(1) + max(-ramp) + change(ramp) + time_when(ramp > 0)",
    "daily_edited": {"over": "day", "value": "2 * total(ramp)"},
}


def start(plant, saved=None):
    compiled = compile_plant(plant.with_real_sensors())
    return LiveModel(compiled, bind(compiled.plant), "rodas", saved)


def stop(twin):
    rows = stored(twin.model.values(twin.model.layout.saved))
    return Checkpoint(
        plant=twin.plant.name, origin=0, time=rows["clock.t"], model=rows, control={}, arming=Arming()
    )


def as_released(checkpoint):
    """Of a KPI's own rows, the release kept three."""
    kept = {
        row: value
        for row, value in checkpoint.model.items()
        if not row.startswith("kpi.") or row.endswith((".last", ".sum", ".count"))
    }
    return checkpoint.model_copy(update={"model": kept})


def kpis_after(twin, days, group="kpis"):
    twin.model.advance(days)
    return dict(zip(twin.plant.file.kpis, twin.model.outputs[group][:, 0].tolist(), strict=True))


@pytest.fixture
def ramp(tmp_path):
    (path := tmp_path / "plant.yaml").write_text(PLANT)
    return lambda kpis, saved=None: start(load_plant(path, (), {"kpis": kpis}), saved)


@pytest.fixture
def saved(ramp):
    twin = ramp(BEFORE)
    twin.model.advance(1.5)
    return stop(twin)


@pytest.mark.parametrize("form", [lambda saved: saved, as_released], ids=["today's", "released"])
def test_an_edited_kpi_of_the_run_counts_from_the_restart_and_the_others_go_on(ramp, saved, form):
    twin = ramp(AFTER, form(saved))
    twin.model.advance(0.25)
    kpis = kpis_after(ramp(AFTER, stop(twin)), 0.75)
    assert [kpis[name] for name in ("sum", "peak", "rise")] == pytest.approx([2.5**2 / 2, 0, 2.5])
    assert kpis["edited"] == pytest.approx(4)
    assert kpis["reader"] == pytest.approx(2 + 4)
    assert kpis["new"] == pytest.approx(2 - 1.5 + 1 + 1)


def test_an_edited_kpi_of_a_day_shows_nothing_until_a_whole_day_has_ended(ramp, saved):
    twin = ramp(AFTER, saved)
    assert kpis_after(twin, 0)["daily"] == pytest.approx(0.5)
    assert math.isnan(kpis_after(twin, 0)["daily_edited"])
    assert math.isnan(kpis_after(twin, 0.25, "kpis_so_far")["daily_edited"])
    second_day = kpis_after(twin, 0.5)
    assert second_day["daily"] == pytest.approx(1.5)
    assert math.isnan(second_day["daily_edited"])
    assert kpis_after(twin, 1)["daily_edited"] == pytest.approx(5)


def test_the_first_kpi_of_a_day_does_not_take_a_part_of_a_day_for_the_whole(ramp):
    twin = ramp({"sum": "total(ramp)"})
    twin.model.advance(1.5)
    twin = ramp(BEFORE, stop(twin))
    assert math.isnan(kpis_after(twin, 0.75)["daily"])
    assert kpis_after(twin, 1)["daily"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    "name",
    [
        "whitewater-kidney",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in (
                "anammox-mbbr",
                "boulder-basin",
                "bsm1",
                "pressure-sewer",
                "sludge-liquor-sbr",
                "trickling-filter",
            )
        ),
    ],
)
def test_a_bundled_plant_resumes_every_kpi_of_its_released_file(name):
    released = start(load_plant(RELEASED / f"{name}.yaml"))
    before = kpis_after(released, 0.05, "kpis_so_far")
    resumed = start(load_plant(name), as_released(stop(released)))
    assert kpis_after(resumed, 0, "kpis_so_far") == pytest.approx(before, nan_ok=True)
