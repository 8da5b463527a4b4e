"""Runs of the pressure sewer, made once for the tests that share them."""

from functools import cache

import twin


@cache
def run(scenario, span="2h", *, mean_from=None, members=1, every="0", **changes):
    plant = twin.load_plant("pressure-sewer", scenario.split(), changes)
    return twin.simulate(plant, span, mean_from=mean_from, members=members, every=every)


def design(part="NOx", **changes):
    return run("design", **changes).final[f"outlet.{part}"]


def pool(scenario, dose):
    return run(scenario, members=1000, dose=dose).by_member["final"]["outlet.NOx"]


def hose(signal):
    return run("pilot", "1min", L_F=(0.02 - 0.01332) / 2).final[signal]


def third_day(scenario="controlled", **changes):
    return run(scenario, "3d", mean_from="2d", **changes).kpis
