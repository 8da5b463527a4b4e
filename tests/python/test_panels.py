"""Which panels a figure has."""

import numpy as np
import pandas as pd
import pytest

import twin
from tests.python.conftest import HOSTILE

DITCH = "alternating-ditch"


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_a_comparison_of_aeration_shows_the_oxygen_and_nothing_that_is_alike():
    shown = titles(twin.compare(DITCH, ["switched", "timer"], "4h").plot())
    assert {"Oxygen in Ditch", "Air", "Ammonium in Ditch"} <= set(shown)
    assert [title for title in shown if "flow" in title.lower() or "inert" in title.lower()] == []


def test_a_run_shows_no_course_twice():
    shown = titles(twin.simulate(DITCH, "4h").plot())
    assert [title for title in shown if "Ammonium" in title or "flow" in title.lower()] == [
        "Ammonium (sensor)",
        "Inflow meter (sensor)",
    ]


def test_a_constant_inflow_gets_no_panel_unless_it_is_named():
    result = twin.simulate(twin.load_plant("boulder-basin", overrides={"start": "initial"}), "4h")
    assert "Ammonium (sensor)" in titles(result.plot())
    assert "Feed flow" not in titles(result.plot())
    assert titles(result.plot("feed.flow, nh4")) == ["Feed flow", "Ammonium (sensor)"]


def test_a_replay_draws_a_reading_once_though_the_twin_holds_it(basin, readings):
    sparse = readings.iloc[::6]
    replayed = twin.replay(basin, sparse, horizons="30min")
    (axes,) = replayed.plot("do6").axes
    assert replayed.to_pandas()["do6"].count() > 5 * (len(sparse) - 1)
    np.testing.assert_allclose(axes.lines[-1].get_ydata(), sparse["do6"])


def test_forecasts_that_start_every_few_ticks_are_joined_by_a_line_that_a_gap_still_breaks(basin):
    day = pd.DataFrame(
        {"nh4": 2.7 + np.arange(480) % 7 / 50}, pd.date_range("2024-03-01", periods=480, freq="5min")
    )
    plant = twin.load_plant(basin, overrides={"tracking.members": 0})
    replayed = twin.replay(plant, day, horizons=["1h", "30h"])
    assert replayed.to_pandas()["nh4.forecast_1h"].count() < 0.6 * len(day)
    assert np.isfinite(replayed.plot("nh4").axes[0].lines[0].get_ydata()).all()
    replayed.series[200:260, list(replayed.units).index("nh4.forecast_1h")] = np.nan
    assert np.isnan(replayed.plot("nh4").axes[0].lines[0].get_ydata()).any()


@pytest.mark.parametrize("typed", ["ammonium", "Ammonium (sensor)", "AT301"])
def test_a_label_a_title_or_a_tag_leads_to_the_signals_name(typed):
    result = twin.simulate(twin.load_plant("boulder-basin", overrides={"sensors.nh4.tag": "AT301"}), "10min")
    with pytest.raises(twin.InputError, match=r"such as: .*Ammonium \(nh4\)"):
        result.plot([typed])


def test_a_what_if_leads_with_what_has_a_limit(results):
    assert titles(results["forecast"].plot())[0].startswith((HOSTILE, "Ammonium"))


@pytest.mark.parametrize(
    "command",
    [
        ["simulate", "boulder-basin", "--for", "30000d"],
        ["steady", "boulder-basin"],
        ["compare", "boulder-basin", "--scenario", "as-fitted", "--scenario", "mismatch", "--for", "30000d"],
        ["replay", "boulder-basin", "unread.csv"],
        ["calibrate", "boulder-basin", "unread.csv", "--fit", "load"],
        ["rehearse", "boulder-basin", "--for", "90d"],
    ],
    ids=lambda command: command[0],
)
def test_a_misspelt_signal_is_refused_before_the_run(run_twin, tmp_path, command):
    ran = run_twin(*command, "--signals", "do6,nh5", "--plot", tmp_path / "figure.png")
    assert (ran.status, ran.err) == (2, '--signals: there is no signal "nh5" to draw. Did you mean "nh4"?\n')
