"""The trickling filter's pulse, step and steady states, run once for validation and cross-checks."""

from functools import cache

import twin
from tests.validation import wik
from twin.studies.profiles import with_profiles

pulse = cache(wik.pulse)
step = cache(wik.step)


@cache
def plant(scenario):
    return with_profiles(twin.load_plant("trickling-filter", [scenario]))


@cache
def steady(scenario):
    return twin.steady(plant(scenario))


def outlet(scenario, part):
    return steady(scenario).final[f"outlet.{part}"]
