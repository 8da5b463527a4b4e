"""The bundled ditch: what switching gains over the PLC's timer, and what a bad probe costs."""

import pandas as pd
import pytest

from twin import load_plant, rehearse, simulate


def test_switching_leaves_less_nitrogen_than_the_timer_and_takes_less_air():
    switched, timer = (
        simulate(load_plant("alternating-ditch", [name]), "3d").kpis for name in ("switched", "timer")
    )
    assert switched["effluent_tn"] < 0.8 * timer["effluent_tn"]
    assert switched["air_hours"] < 0.95 * timer["air_hours"]
    assert switched["peak_nh4"] < 4.2


@pytest.mark.slow
def test_a_dead_probe_leads_to_the_timer_and_breaks_no_limit():
    rehearsal = rehearse(load_plant("alternating-ditch", ["mismatch"]), "1d", only=["nh4", "nox"])
    cases = {case.name: case for case in rehearsal.cases}
    for probe in ("nh4", "nox"):
        for fault in ("failed", "frozen", "stuck at zero", "1000 times too low"):
            case = cases[f"{probe} {fault}"]
            assert case.caught_after_s <= 1800
            assert case.fell_back_on == ["the PLC's timer"]
            assert not any(case.time_over_s.values())
            assert case.used["air"] == pytest.approx(24 * 45 / 105, rel=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["switched", "timer"])
def test_the_demo_raises_no_alarm_and_its_report_counts_the_air(scenario, site, run_twin, tmp_path):
    data = ["--data-dir", tmp_path / "data"]
    fast = ["--for", "12h", "--speed", 20_000, "--set", "http.port=0", "--set", "forecast.horizon=0"]
    demo = site.start("demo", "alternating-ditch", "--scenario", scenario, *fast, *data)
    assert demo.wait() == 0
    assert "Alarm" not in demo.log
    assert run_twin("report", "alternating-ditch", *data, "--out", tmp_path / "report.html").status == 0
    days = pd.read_csv(tmp_path / "report.csv")
    assert 3 < days["air_on_h [h]"].sum() < 7
    assert 3 <= days["air_starts"].sum() <= 12
