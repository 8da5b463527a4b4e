"""The limits on history that keep a data folder from filling up."""

from twin import load_plant
from twin.plant.connections import growth

SBR = "sludge-liquor-sbr"


def test_the_plant_file_sets_how_far_history_may_grow(run_twin):
    assert growth(load_plant(SBR)).keep_days == {}
    limits = growth(load_plant(SBR, (), {"history": {"keep": {"estimate": "36 h"}, "spool_limit": 5000}}))
    assert (limits.keep_days, limits.spool_limit) == ({"estimate": 2}, 5000)
    both = "history={keep: {kpi: 9 d}, influxdb: {url: 'http://127.0.0.1:8086', bucket: twin}}"
    assert "retention policy" in run_twin("check", SBR, "--set", both).err
