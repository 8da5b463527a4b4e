"""The learned correction, on a basin whose ammonium swings by the day while its model lies still."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.needs import ROOT
from twin import load_plant
from twin.following import checkpoint
from twin.following.live_model import LiveModel
from twin.forecasting.correction.regression import CorrectionWeights, best_mix
from twin.forecasting.forecast import ForecastMaker
from twin.forecasting.request import read_what_if
from twin.forecasting.scoring.scores import columns, summarise
from twin.plc.handshake import Arming
from twin.records.playback import Playback
from twin.records.series import RecordedSeries
from twin.scheduling.full_tick import FullTick
from twin.world.compiled_plant import compile_plant

PLANT = ROOT / "tests/small_plants/still-basin.yaml"
HORIZONS = [2 / 24, 6 / 24, 1.0]
DAYS = 24


def swing(days):
    return 4 + 3.5 * np.sin(2 * np.pi * days)


def played(readings=None, overrides=None, days=DAYS):
    """The live model at the end, and every outcome by horizon. The noise grows with the level."""
    times = np.arange(days * 24) / 24
    values = swing(times) * (1 + 0.1 * np.random.default_rng(0).standard_normal(len(times)))
    series = RecordedSeries(times * 86400, readings(times, values) if readings else values, 0 * times)
    playback = Playback(
        compile_plant(load_plant(PLANT, overrides=overrides)), {"nh4": series}, "UTC", "rodas"
    )
    heard = {horizon: [] for horizon in HORIZONS}
    playback.live_model.full_tick.keep_scores(
        HORIZONS, 0, lambda _, horizon, one: heard[horizon].append(one), all_leads=True
    )
    for _ in playback:
        pass
    return playback.live_model, {horizon: np.array(own) for horizon, own in heard.items()}


def from_day(table, day):
    known = columns(table)
    return table[(known["origin"] >= day) & np.isfinite(known["reading"])]


@pytest.fixture(scope="module")
def learned():
    return played()


def ask(live_model, **question):
    maker = ForecastMaker(live_model.compiled, "rodas")
    asked = read_what_if({"for": "24h", "members": 8, **question}, live_model.compiled)
    correction = live_model.full_tick.scorekeeper.correction()
    return [maker.answer(live_model.snapshot(), asked, str, correction=one) for one in (correction, None)]


@pytest.mark.parametrize("horizon", HORIZONS)
def test_a_bad_model_forecasts_as_well_as_a_regression(learned, horizon):
    score = summarise(from_day(learned[1][horizon], 14))
    assert score["rmse"] < 1.05 * score["regression_rmse"] < score["mean_rmse"] / 3 < score["model_rmse"] / 3


def test_an_input_that_first_shows_after_a_week_does_no_harm(learned):
    known = columns(from_day(learned[1][6 / 24], 4))
    assert np.abs(known["forecast"] - known["reading"]).max() < 3


def test_the_band_follows_the_level_and_holds_nine_in_ten(learned):
    known = columns(from_day(learned[1][6 / 24], 14))
    low, _, high = np.array_split(np.argsort(known["forecast"]), 3)
    assert known["band"][high].mean() > 1.5 * known["band"][low].mean()
    is_within = np.abs(known["forecast"] - known["reading"]) <= known["band"]
    assert [is_within[third].mean() for third in (low, high)] == pytest.approx([0.9, 0.9], abs=0.05)


def test_nothing_after_its_start_reaches_a_corrected_forecast(learned):
    _, other = played(lambda times, values: np.where(times > 6, 1.3 * values, values), days=8)
    for horizon, table in other.items():
        own = columns(table)
        same = columns(learned[1][horizon][: len(table)])
        is_early = own["origin"] <= 6
        assert (own["forecast"] != own["model"])[is_early].any()
        for name in ("forecast", "band", "regression", "mean"):
            np.testing.assert_array_equal(own[name][is_early], same[name][is_early])
        assert (own["forecast"] != same["forecast"]).any()


def test_doubted_readings_teach_nothing():
    def stuck_at(value):
        return lambda times, values: np.where(times >= 4, value, values)

    runs = [played(stuck_at(value), {"tracking.doubt": True}, days=6) for value in (2.0, 6.0)]
    weights = [
        [series.sums.weights.weights for series in run[0].full_tick.scorekeeper.series] for run in runs
    ]
    assert np.any(weights[0])
    np.testing.assert_allclose(*weights, atol=1e-9)


def test_it_can_be_turned_off():
    live_model, outcomes = played(overrides={"forecast.correction": False}, days=5)
    score = summarise(from_day(outcomes[6 / 24], 3))
    assert score["rmse"] == score["model_rmse"] > score["regression_rmse"]
    assert live_model.full_tick.scorekeeper.correction() is None


def test_the_forecast_that_users_see_has_the_swing_and_its_risk(learned):
    live_model, _ = learned
    corrected, plain = ask(live_model)
    days = live_model.seen.time + np.array(corrected["after_s"]) / 86400
    for signal in ("nh4", "basin.S_NH"):
        assert np.abs(corrected["bands"][signal]["mean"] - swing(days))[2:].mean() < 0.7
        assert min(corrected["bands"][signal]["p05"]) >= 0
    assert (corrected["corrected"], plain["corrected"]) == (["nh4"], [])
    assert (corrected["limits"]["high"]["probability"], plain["limits"]["high"]["probability"]) == (1, 0)


def test_both_arms_move_alike_and_no_risk_of_the_models_is_hidden(learned):
    answers = ask(learned[0], scale={"load": 1.5})
    gaps = [
        np.subtract(one["bands"]["basin.S_NH"]["mean"], one["baseline"]["bands"]["basin.S_NH"]["mean"])
        for one in answers
    ]
    assert gaps[1][-1] > 0.2
    assert gaps[0] == pytest.approx(gaps[1], abs=0.01)
    far_down = CorrectionWeights(np.outer(np.eye(15)[-1], [-100, 0]), np.ones(15), np.array([1, 0]))
    lowered = replace(
        learned[0].full_tick.scorekeeper.correction(), weights={"nh4": {1e-3: far_down, 1.0: far_down}}
    )
    asked = read_what_if({"for": "24h", "members": 8, "scale": {"load": 4, "r": 0.3}}, learned[0].compiled)
    answer = ForecastMaker(learned[0].compiled, "rodas").answer(
        learned[0].snapshot(), asked, str, correction=lowered
    )
    assert (answer["final"]["basin.S_NH"], answer["limits"]["high"]["probability"]) == (0, 1)


def resumed(live_model, folder, overrides=None):
    checkpoint.save(folder, live_model.checkpoint(Arming()))
    saved = checkpoint.load(folder, live_model.plant.name)
    again = LiveModel(compile_plant(load_plant(PLANT, overrides=overrides)), live_model._tags, "rodas", saved)
    full_tick = FullTick(again.loop, "rodas")
    full_tick.keep_scores(HORIZONS, all_leads=True, saved=saved.scores)
    return full_tick.scorekeeper


@pytest.mark.parametrize("overrides", [None, {"sensors.nh4.label": "Probe", "forecast.limits": {}}])
def test_scores_and_correction_outlast_a_restart(learned, tmp_path, overrides):
    before = learned[0].full_tick.scorekeeper
    after = resumed(learned[0], tmp_path, overrides)
    np.testing.assert_array_equal(after.history.values, before.history.values)
    for old, new in zip(before.series, after.series, strict=True):
        np.testing.assert_array_equal(new.score.table, old.score.table)
        for series in (old, new):
            series.sums.refit(DAYS)
            series.score.calibrate()
        assert new.sums.weights.weights == pytest.approx(old.sums.weights.weights)
        assert new.sums.weights.shares == pytest.approx(old.sums.weights.shares)
        assert new.score.band.widths == pytest.approx(old.score.band.widths, nan_ok=True)


@pytest.mark.parametrize(
    "overrides", [{"load": 30}, {"units.basin.volume": "900 m3"}, {"sensors.nh4.tag": "B"}]
)
def test_they_start_anew_with_another_model(learned, tmp_path, overrides):
    after = resumed(learned[0], tmp_path, overrides)
    assert {(len(series.score), series.sums.days) for series in after.series} == {(0, 0)}


def test_the_best_mix_weighs_independent_errors_by_their_size_and_takes_no_negative_share():
    assert best_mix(np.diag([1.0, 1, 2])) == pytest.approx([0.4, 0.4, 0.2])
    errors = np.array([[2.0, 3, 1]])
    assert best_mix(errors.T @ errors).tolist() == [0, 0, 1]
    assert math.isclose(best_mix(np.zeros((3, 3))).sum(), 1)
