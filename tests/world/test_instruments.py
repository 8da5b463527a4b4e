"""Simulated sensors, seen as a user sees them: in the table of a run."""

import numpy as np
import pytest

from twin import InputError, load_plant, simulate
from twin.plant.schema.sensors import presets
from twin.plant.sensors import Quality
from twin.world.instruments import Instruments

MINUTE = 1 / 1440
BENCH = """
format: 1
name: bench
model: nitrification
tick: 1 min
real_sensors: true
parameters: {height: 0}
units: {tank: {type: tank, volume: 1 m3}}
sensors:
  probe: {measures: height, unit: g/m3}
"""


@pytest.fixture
def bench(tmp_path):
    """A plant with one sensor of these keys, whose measurand steps from 0 to 10 at minute 10."""
    path = tmp_path / "bench.yaml"
    path.write_text(BENCH)

    def load(*, real=True, **keys):
        step = {"events": [{"at": "10 min", "set": {"height": 10}}], "real_sensors": real}
        return load_plant(path, (), step | {f"sensors.probe.{key}": value for key, value in keys.items()})

    return load


def minutes(plant, span="90min", seed=0):
    return simulate(plant, span, seed=seed, solver="cvodes").to_pandas()["probe"].to_numpy()


def feed(plant, values, members=range(1), seed=0, step=MINUTE):
    """Readings, states and times of issue, for a measurand that is given at each step."""
    instruments = Instruments(list(plant.sensors.values()), seed, members)
    rows = [
        instruments.read(n * step, n * step, np.full((1, len(members)), float(value)))
        for n, value in enumerate(values)
    ]
    return [np.array(part).squeeze() for part in zip(*rows, strict=True)]


@pytest.mark.parametrize("order", range(1, 9))
def test_response_time_is_the_time_to_90_percent_of_a_step(bench, order):
    readings = minutes(bench(response_time="20 min", response_order=order), "40min")
    assert readings[10] == pytest.approx(0, abs=1e-6)
    assert readings[30] == pytest.approx(9, abs=0.01)


def test_dead_time_delays_a_step_and_keeps_its_shape(bench):
    assert minutes(bench(dead_time="7 min"), "20min").tolist() == pytest.approx([0] * 17 + [10] * 4)


def test_ideal_sensor_has_no_delay_noise_or_limit(bench):
    plant = bench(real=False, dead_time="7 min", response_time="5 min", noise=1, range=[2, 5])
    assert minutes(plant, "12min").tolist() == [0] * 10 + [10] * 3


def test_dead_time_shorter_than_a_tick_is_interpolated(bench):
    readings, _, _ = feed(bench(dead_time="15 s"), range(5))
    assert readings.tolist() == pytest.approx([0, 0.75, 1.75, 2.75, 3.75])


def test_analyser_shows_each_sample_from_its_dead_time_until_the_next(bench):
    readings, _, issued = feed(bench(interval="30 min", dead_time="10 min"), range(100))
    assert readings.tolist() == pytest.approx([0] * 40 + [30] * 30 + [60] * 30)
    assert (issued[[39, 40, 69, 70]] / MINUTE).tolist() == pytest.approx([10, 40, 40, 70])


def test_noise_is_drawn_once_for_each_sample(bench):
    readings, _, _ = feed(bench(interval="10 min", noise=1), [5] * 50)
    assert len(set(readings)) == 5


@pytest.mark.parametrize(
    ("keys", "deviation"),
    [
        ({"noise": 0.5}, 0.5),
        ({"noise": "500 ug/L"}, 0.5),
        ({"relative_noise": "2 %"}, 0.4),
        ({"noise": 0.3, "relative_noise": 0.02}, 0.5),
        ({"noise_of_range": "2.5 %", "range": [0, 40]}, 1.0),
        ({"relative_noise": "10 %", "noise_shape": "uniform"}, 2 / 3**0.5),
    ],
)
def test_noise_has_the_stated_size_and_no_bias_or_memory(bench, keys, deviation):
    readings, _, _ = feed(bench(**keys), [20] * 100, range(128))
    errors = (readings - 20) / deviation
    assert errors.std() == pytest.approx(1, abs=0.03)
    assert errors.mean() == pytest.approx(0, abs=0.03)
    assert (errors[1:] * errors[:-1]).mean() == pytest.approx(0, abs=0.03)


def test_readings_stay_inside_the_range(bench):
    assert feed(bench(range=[2, 8]), [0, 5, 10])[0].tolist() == [2, 5, 8]


def test_control_sees_half_the_detection_limit_and_the_top_of_the_range(bench):
    assert minutes(bench(range=[0, 8], detection_limit=0.5), "11min").tolist() == [0.25] * 10 + [8] * 2


def test_readings_are_multiples_of_the_resolution(bench):
    assert feed(bench(resolution=0.25), [1.1, 1.2, 3.9])[0].tolist() == [1, 1.25, 4]


@pytest.mark.parametrize(("kind", "drift"), [("calibration", 0.5), ("cleaning", 1.5)])
def test_drift_grows_until_a_calibration(bench, kind, drift):
    outage = {"kind": kind, "every": "7 d", "at": "2 d", "lasts": "1 h"}
    readings, _, _ = feed(bench(drift_per_day=0.5, outages=[outage]), [10] * 73, step=1 / 24)
    assert readings[[24, 72]].tolist() == pytest.approx([10.5, 10 + drift])


def test_outage_recurs_and_freezes_the_reading(bench):
    plant = bench(outages=[{"every": "10 min", "at": "3 min", "lasts": "2 min"}])
    readings, states, _ = feed(plant, range(20))
    assert np.flatnonzero(states == Quality.FUNCTION_CHECK).tolist() == [3, 4, 13, 14]
    assert readings[2:6].tolist() == [2, 2, 2, 5]


def test_long_outage_leaves_a_gap_once_the_hold_has_run_out(bench):
    plant = bench(outages=[{"every": "1 d", "at": "20 min", "lasts": "10 min"}], hold="3 min")
    assert np.flatnonzero(np.isnan(minutes(plant, "40min"))).tolist() == list(range(23, 30))


def test_seed_decides_the_noise(bench):
    first, again, other = (minutes(bench(noise=1), "20min", seed) for seed in (1, 1, 2))
    assert first.tolist() == again.tolist()
    assert not np.isin(first, other).any()


def test_a_member_draws_the_same_noise_however_the_study_is_split(bench):
    whole, part = (feed(bench(noise=1), [5] * 40, members)[0] for members in (range(130), range(60, 70)))
    assert part.tolist() == whole[:, 60:70].tolist()


def test_two_like_sensors_have_noise_of_their_own(bench):
    sensor = bench(noise=1).sensors["probe"]
    readings, _, _ = Instruments([sensor, sensor], 0, range(500)).read(0, 0, np.zeros((2, 500)))
    assert abs(np.corrcoef(readings)[0, 1]) < 0.15


# Alex et al. (2008), Benchmark Simulation Model no. 1: minutes to 90 % of a step, and between samples.
BSM1_CLASSES = {"A": (1, 0), "B0": (10, 0), "B1": (10, 5), "C0": (20, 0), "C1": (20, 5), "D": (30, 30)}


@pytest.mark.parametrize("name", BSM1_CLASSES)
def test_bsm1_class_has_its_published_response_interval_and_noise(bench, name):
    response, interval = BSM1_CLASSES[name]
    sensor = bench(preset=f"bsm1-{name}", range=[0, 20]).sensors["probe"]
    assert (sensor.block.response_time + sensor.block.dead_time) / MINUTE == pytest.approx(response)
    assert sensor.block.interval / MINUTE == pytest.approx(interval)
    assert sensor.noise == pytest.approx(0.5)


@pytest.mark.parametrize("name", presets())
def test_every_preset_reads_a_steady_value_without_bias(bench, name):
    keys = {"unit": None} if "unit" in presets()[name] else {"range": [0, 10]}
    plant = bench(preset=name, **keys)
    sensor = plant.sensors["probe"]
    value = sensor.high / 2 if sensor.block.range else 100
    readings, _, _ = feed(plant, [value], range(2000))
    assert readings.mean() == pytest.approx(value, rel=0.01)
    assert readings.std() > 0


def test_own_keys_override_a_preset_whose_figures_keep_their_units(bench):
    sensor = bench(preset="do-probe", unit="ug/L", noise=20).sensors["probe"]
    assert (sensor.noise, sensor.high) == pytest.approx((0.02, 10))


def test_fahrenheit_range_is_a_level_and_its_noise_a_difference(bench):
    sensor = bench(unit="degF", range=[32, 212], noise=1.8).sensors["probe"]
    assert (sensor.low, sensor.high, sensor.noise) == pytest.approx((0, 100, 1))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"preset": "do-prob"}, 'Did you mean "do-probe"'),
        ({"range": [5, 1]}, "range: write the lower end first"),
        ({"range": [0, 1], "detection_limit": 2}, "detection_limit: lies above the range"),
        ({"noise": -1}, "noise: cannot be negative"),
        ({"noise": "1 m"}, 'noise: "m" is the wrong kind of unit'),
        ({"preset": "bsm1-A"}, "range: is missing"),
        ({"dead_time": 5}, "a time needs its unit"),
        ({"outages": [{"every": "1 h", "lasts": "2 h"}]}, "would never end"),
    ],
)
def test_sensor_that_cannot_exist_is_refused_on_loading(bench, keys, message):
    with pytest.raises(InputError, match=message):
        bench(**keys)
