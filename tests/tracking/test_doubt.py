"""A sensor that lies is left out and leaves no trace, and a plant that changes is believed."""

import math
from pathlib import Path

import numpy as np
import pytest

from tests.tracking.watch import Watch
from twin import load_plant, simulate
from twin.plant.sensors import Quality

EXAMPLES = Path(__file__).parents[2] / "examples"
KIDNEY = "whitewater-kidney"
FILTER_OFF = {"tracking.members": 0}


def quality(watch, sensor):
    return Quality(watch.loop.screen.quality[watch.row(sensor), 0])


def doubts(watch):
    return {name: doubt.cause for name, doubt in watch.loop.vetting.doubts.items()}


def kidney(overrides=None):
    return Watch(KIDNEY, overrides=overrides).run(24)


def basin(overrides=None):
    return Watch("boulder-basin", overrides=overrides).run(12)


def control(watch, row):
    return watch.loop.control[row][0]


@pytest.mark.parametrize("overrides", [None, FILTER_OFF], ids=["filter", "no filter"])
@pytest.mark.parametrize(
    ("sensor", "lie"),
    [
        ("cod", lambda value, hours: value / 1000),
        ("cod", lambda value, hours: value + 2500),
        ("nh4", lambda value, hours: 0),
        ("nh4", lambda value, hours: value + 3),
        ("po4", lambda value, hours: 9),
    ],
)
def test_a_lie_is_left_out_within_three_samples_and_the_sensor_returns_when_mended(sensor, lie, overrides):
    watch = kidney(overrides)
    integrals = [f"{name}.integral" for name in ("flow", "nitrogen", "phosphorus")]
    own = integrals[("cod", "nh4", "po4").index(sensor)]
    before = control(watch, own)
    watch.run(1.2, **{sensor: lie})
    assert quality(watch, sensor) is Quality.DOUBTED
    assert math.isnan(watch.loop.screen.used[watch.row(sensor), 0])
    watch.run(6, **{sensor: lie})
    assert control(watch, own) == before
    assert watch.signal(watch.model, "machine.S_S")[0] == pytest.approx(
        watch.signal(watch.truth, "machine.S_S")[0], rel=0.15
    )
    watch.run(3)
    assert doubts(watch) == {}
    assert quality(watch, sensor) < Quality.FUNCTION_CHECK


@pytest.mark.parametrize("seed", [1, 2])
def test_a_lie_that_hides_in_the_noise_is_found_and_so_is_its_end(seed):
    events = [{"at": "4 h", "lasts": "4 h", "set": {"no3.offset": -1}}]
    plant = load_plant(EXAMPLES / "post-denitrification.yaml", overrides={"events": events})
    readings = simulate(plant, "10 h", seed=seed).to_pandas()["no3"].to_numpy()
    hours = np.arange(len(readings)) / 12
    assert np.isnan(readings[(hours > 5) & (hours < 8)]).all()
    assert np.isfinite(readings[hours > 9]).all()


def test_a_wrong_unit_is_caught_from_the_first_sample_on():
    watch = Watch(KIDNEY).run(3, cod=lambda value, hours: value / 1000)
    assert doubts(watch) == {"cod": "leap"}


def test_swapped_tags_put_both_sensors_in_doubt():
    watch = Watch().run(8)
    readings = {
        name: watch.signal(watch.truth, signal)
        for name, signal in (("nox", "reactor.S_NH"), ("nh4", "reactor.NOx"))
    }
    noise = np.random.default_rng(0)
    watch.run(1, **{name: lambda *_, own=own: own[0] + noise.normal() for name, own in readings.items()})
    assert set(doubts(watch)) == {"nox", "nh4"}
    assert quality(watch, "nox") is Quality.DOUBTED


def test_a_probe_that_sticks_while_it_rightly_reads_zero_is_caught_when_the_tank_fills():
    watch = Watch().run(15.5)
    assert watch.signal(watch.truth, "reactor.S_NH")[0] < 3
    watch.run(3, nh4=lambda value, hours: 0)
    assert doubts(watch) == {"nh4": "rest"}
    assert watch.signal(watch.model, "reactor.S_NH")[0] == pytest.approx(
        watch.signal(watch.truth, "reactor.S_NH")[0], rel=0.15
    )


def test_ammonium_stuck_at_zero_does_not_hold_the_air_at_its_least():
    watch = basin().run(24, nh4=lambda value, hours: 0)
    assert quality(watch, "nh4") is Quality.DOUBTED
    assert watch.signal(watch.truth, "DO")[0] == pytest.approx(2.0)  # the PLC's own value
    assert watch.signal(watch.model, "tank4.S_NH")[0] > 0.2
    assert doubts(watch.run(1)) == {}


def test_high_ammonium_is_doubted_and_still_gets_its_air():
    watch = basin().run(4, nh4=lambda value, hours: value + 8)
    assert watch.loop.vetting.doubts["nh4"].is_believed
    assert watch.signal(watch.truth, "DO")[0] == pytest.approx(3.0)
    assert doubts(watch.run(1)) == {}


def test_an_erratic_sensor_is_left_out_until_it_has_calmed_down():
    noise = np.random.default_rng(0)
    watch = basin().run(3, nh4=lambda value, hours: abs(value + 2 * noise.normal()))
    assert quality(watch, "nh4") is Quality.DOUBTED
    assert doubts(watch.run(12)) == {}


def test_a_bad_first_sample_after_an_outage_never_reaches_the_dose():
    healthy = kidney().run(8)
    watch = (
        kidney()
        .run(2 + 1 / 6, nh4=lambda value, hours: math.nan)
        .run(0.5, nh4=lambda value, hours: value + 5)
    )
    watch.run(5 + 1 / 3)
    assert doubts(watch) == {}
    assert watch.signal(watch.truth, "n_dose")[0] == pytest.approx(
        healthy.signal(healthy.truth, "n_dose")[0], rel=0.01
    )


def test_an_operators_word_covers_one_episode():
    watch = kidney().run(3, cod=lambda value, hours: value + 2500)
    watch.loop.vetting.vouch_for("cod")
    watch.run(12, cod=lambda value, hours: value + 2500)
    assert "cod" not in doubts(watch)
    assert watch.signal(watch.model, "machine.S_S")[0] > 1.3 * watch.signal(watch.truth, "machine.S_S")[0]
    assert doubts(watch.run(2, cod=lambda value, hours: 0))["cod"] == "leap"


@pytest.mark.parametrize(
    ("cause", "failing"),
    [
        ("noise", lambda value, hours: value + 0.5 * (-1) ** round(4 * hours)),
        ("rest", lambda value, hours: max(0.8 * value * (1 - hours), 0)),
    ],
)
def test_a_dead_analyser_that_flickers_above_zero_stays_in_doubt_until_it_is_mended(cause, failing):
    def flicker(value, hours):
        sample = round(4 * hours) % 16
        return 0.12 + 0.001 * sample if sample else 0

    watch = Watch("boulder-phosphate").run(24).run(4, po4=failing)
    assert doubts(watch) == {"po4": cause}
    watch.run(16, po4=flicker)
    assert watch.first("no longer in doubt") is None
    assert doubts(watch.run(8)) == {}


def test_the_lab_reveals_a_drift_and_clears_the_sensor_again():
    watch = kidney({"tracking.lab": {"reactor2.S_P": {"noise": 0.01}}})
    before = control(watch, "phosphorus.integral")

    def enter_result():
        true = watch.signal(watch.truth, "reactor2.S_P")[0]
        watch.loop.tracker.enter_lab_result("reactor2.S_P", true, watch.closed_loop.simulated.time - 1 / 24)

    watch.run(24, po4=lambda value, hours: value + 0.1 * hours / 24)
    assert control(watch, "phosphorus.integral") < before
    enter_result()
    watch.run(12, po4=lambda value, hours: value + 0.1)
    assert doubts(watch)["po4"] == "lab"
    watch.run(0.5, po4=lambda value, hours: math.nan).run(4)
    enter_result()
    assert "po4" not in doubts(watch.run(0.5))


@pytest.mark.parametrize(("name", "factor"), [("load_factor", 1.3), ("load_factor", 0.7), ("mu", 0.75)])
def test_a_real_upset_of_the_kidney_blames_no_sensor(name, factor):
    watch = kidney()
    watch.truth[name] *= factor
    for _ in range(36):
        assert doubts(watch.run(1)) == {}


@pytest.mark.slow
@pytest.mark.parametrize("hour", [24, 26, 28.5])
@pytest.mark.parametrize(
    ("name", "factor"),
    [("load_factor", 1.3), ("load_factor", 0.7), ("fD", 10), ("eta5", 0.1), ("reactor.X_AOB", 0.75)],
)
def test_a_real_upset_of_the_sbr_blames_no_sensor_for_over_an_hour(name, factor, hour):
    watch = Watch().run(hour)
    watch.truth[name] *= factor
    blamed = [name for _ in range(24 * 12) for name in doubts(watch.run(1 / 12))]
    assert max(map(blamed.count, blamed), default=0) <= 12


def test_doubt_can_be_turned_off():
    watch = kidney({"tracking.sensors.cod.doubt": False}).run(3, cod=lambda value, hours: value + 2500)
    assert quality(watch, "cod") is Quality.GOOD


@pytest.mark.parametrize(
    ("drills", "expected"),
    [
        ({"offset": 0.5}, lambda true: true + 0.5),
        ({"scale": 0.5}, lambda true: true / 2),
        ({"frozen": 1}, None),
    ],
)
def test_a_drill_makes_a_simulated_sensor_lie(drills, expected):
    changes = {"events": [{"at": "1 h", "set": {f"level.{name}": value for name, value in drills.items()}}]}
    changes |= {"sensors.level.noise": 0, "tracking.doubt": False, "tracking.members": 0}
    table = simulate(load_plant("sludge-liquor-sbr", [], changes), "3h").to_pandas()
    told = table["level"].to_numpy()
    true = table["reactor.level"].to_numpy()
    assert told[:12] == pytest.approx(true[:12])
    assert told[12:] == pytest.approx(expected(true[12:]) if expected else true[11])


@pytest.mark.parametrize(
    "truth",
    [{}, {"truth": {"muA": "1.25 * muA", "muH": "1.2 * muH", "load_factor": 0.8}}],
    ids=["N2O falls at once", "ammonium runs out early"],
)
def test_a_model_that_has_strayed_without_its_filter_accuses_no_sound_sensor(truth, caplog):
    caplog.set_level("INFO")
    simulate(load_plant("sludge-liquor-sbr", ["mismatch"], FILTER_OFF | truth), "1d", every="0")
    assert "in doubt" not in caplog.text
