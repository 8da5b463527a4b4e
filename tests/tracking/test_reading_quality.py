"""What the twin makes of one reading, by the sensor's description alone."""

import numpy as np
import pytest

from twin.plant.schema.sensors import SensorBlock
from twin.plant.sensors import Quality, describe_sensor
from twin.tracking.screening import Screen
from twin.world.observation import Observation

MINUTE = 1 / 1440


def screen(members=1, **keys):
    block = SensorBlock.model_validate({"measures": "x", "unit": "g/m3", **keys})
    return Screen([describe_sensor(block)], members)


def show(screen, *values, minute=0, state=Quality.GOOD, issued=None, ideal=False):
    time = minute * MINUTE
    readings = np.array([values], float)
    issue = np.array([time if issued is None else issued * MINUTE])
    seen = Observation(time, readings, np.full_like(readings, state), issue, np.empty((0, 1)), ideal)
    screen.update(seen, time, MINUTE)
    return Quality(int(screen.quality[0, 0])), screen.used[0, 0]


@pytest.mark.parametrize(
    ("reading", "quality", "used"),
    [
        (5, Quality.GOOD, 5),
        (0.51, Quality.GOOD, 0.51),
        (0.5, Quality.BELOW_DETECTION, 0.25),
        (0, Quality.BELOW_DETECTION, 0.25),
        (19.9, Quality.GOOD, 19.9),
        (20, Quality.OVER_RANGE, 20),
        (np.nan, Quality.FAILURE, np.nan),
        (np.inf, Quality.FAILURE, np.nan),
        (-9999, Quality.FAILURE, np.nan),
    ],
)
def test_limits_are_qualities_and_not_numbers(reading, quality, used):
    judged = show(screen(range=[0, 20], detection_limit=0.5), reading)
    assert judged == pytest.approx((quality, used), nan_ok=True)


# NAMUR NE 43: 3.8 to 20.5 mA is a measurement; up to 3.6 mA and from 21 mA is a fault.
@pytest.mark.parametrize(
    ("milliamperes", "quality"),
    [
        (0, Quality.FAILURE),
        (3.6, Quality.FAILURE),
        (3.8, Quality.GOOD),
        (12, Quality.GOOD),
        (20.5, Quality.OVER_RANGE),
        (21, Quality.FAILURE),
    ],
)
def test_loop_current_outside_ne43_is_a_failure(milliamperes, quality):
    assert show(screen(range=[2, 12]), 2 + 10 * (milliamperes - 4) / 16)[0] == quality


def test_limits_survive_the_32_bit_numbers_of_a_plc():
    probe = screen(range=[0, 19.8], detection_limit=0.05)
    assert show(probe, np.float32(19.8))[0] == Quality.OVER_RANGE
    assert show(probe, np.float32(0.05))[0] == Quality.BELOW_DETECTION


def test_sensor_without_a_range_takes_any_finite_number():
    assert show(screen(), -1e6) == (Quality.GOOD, -1e6)
    assert show(screen(), np.nan)[0] == Quality.FAILURE


def test_ideal_reading_has_no_limits():
    assert show(screen(range=[0, 20], detection_limit=0.5), 50, ideal=True) == (Quality.GOOD, 50)


@pytest.mark.parametrize("state", [quality for quality in Quality if quality >= Quality.FUNCTION_CHECK])
def test_what_the_device_says_of_itself_outweighs_a_plausible_number(state):
    assert show(screen(range=[0, 20]), 5, state=state) == pytest.approx((state, np.nan), nan_ok=True)


def test_last_good_reading_stands_in_for_the_hold_time_and_no_longer():
    probe = screen(hold="2 min")
    used = [show(probe, value, minute=n)[1] for n, value in enumerate([7, np.nan, np.nan, np.nan, 8, np.nan])]
    assert used == pytest.approx([7, 7, 7, np.nan, 8, 8], nan_ok=True)


def test_reading_in_a_cleaning_window_is_left_out_though_the_device_says_nothing():
    probe = screen(outages=[{"every": "1 h", "at": "10 min", "lasts": "5 min"}])
    out = [minute for minute in range(80) if show(probe, 5, minute=minute)[0] == Quality.FUNCTION_CHECK]
    assert out == [*range(10, 15), *range(70, 75)]


def test_reading_refers_to_one_dead_time_before_it_came_out():
    analyser = screen(dead_time="10 min", interval="30 min")
    show(analyser, 5, minute=55, issued=40)
    assert analyser.refers_to[0] == pytest.approx(30 * MINUTE)


def test_one_members_failure_leaves_the_others_alone():
    probe = screen(2, range=[0, 20])
    show(probe, np.nan, 5)
    assert probe.quality.tolist() == [[Quality.FAILURE, Quality.GOOD]]
    assert probe.used[0, 1] == 5
