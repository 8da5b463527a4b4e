"""The median that a forecast holds of a measured input."""

import math

import numpy as np

import twin
from twin.runs.snapshot import DailyMedians
from twin.world.compiled_plant import compile_plant


def test_it_is_the_median_of_the_last_days_readings_that_were_not_taken_back():
    compiled = compile_plant(twin.load_plant("boulder-basin"))
    medians = DailyMedians(compiled)
    name, empty = next(iter(medians.now().items()))
    assert math.isnan(empty)
    tick = compiled.plant.file.tick
    random = np.random.default_rng(0)
    kept = []
    for number in range(900):
        reading = math.nan if number % 7 == 3 else float(random.integers(200))
        medians.see(number * tick, np.full((len(compiled.plant.sensors), 1), reading))
        if math.isfinite(reading):
            kept = [*kept, (number, reading)][-round(1 / tick) :]
        if number % 400 == 399:
            medians.forget(name, (number - 50) * tick)
            kept = [(then, value) for then, value in kept if then < number - 50]
        assert medians.now()[name] == sorted(value for _, value in kept)[len(kept) // 2]
