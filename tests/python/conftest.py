"""One small result of each kind."""

import pandas as pd
import pytest

import twin
from tests.forecasting.applied import Tended
from tests.release.small_studies import BASIN

SEARCH = {
    "minimize": "mean_do_setpoint",
    "vary": {"nh4_setpoint": [1, 5]},
    "limits": {"mean_nh4": {"at_most": 8}},
    "for": "1 d",
    "candidates": 4,
    "rounds": 1,
}
HOSTILE = "<script>$1 & $2</script>"


@pytest.fixture(scope="session")
def basin():
    labels = ("label", "kpis.mean_nh4.label", "sensors.nh4.label")
    return twin.load_plant(BASIN, overrides={"optimize": SEARCH, **dict.fromkeys(labels, HOSTILE)})


@pytest.fixture(scope="session")
def readings():
    table = twin.simulate(twin.load_plant(BASIN, ["real-sensors"], {"load": 8}), "3h").to_pandas()
    times = pd.date_range("2024-03-01", periods=len(table), freq="5min", name="time")
    return table[["nh4", "do6", "do7"]].set_axis(times)


@pytest.fixture(scope="session")
def results(basin, readings):
    site = Tended(basin)
    site.go(3)
    answer = site.ask({"for": "1h", "members": 2, "scale": {"load": 1.5}})
    answer["times"] = [(readings.index[0] + pd.Timedelta(seconds=s)).isoformat() for s in answer["after_s"]]
    fields = [name for name in twin.Forecast.__dataclass_fields__ if name != "answer"]
    return {
        "simulate": twin.simulate(basin, "2h"),
        "steady": twin.steady(basin),
        "compare": twin.compare([basin, twin.load_plant(basin, overrides={"load": 11})], "2h"),
        "replay": twin.replay(basin, readings, horizons="1h"),
        "calibrate": twin.calibrate(basin, readings, "load"),
        "optimize": twin.optimize(basin),
        "rehearse": twin.rehearse(basin, "30min", after="10min", only="DO"),
        "forecast": twin.Forecast(**{name: answer[name] for name in fields}, answer=answer),
    }
