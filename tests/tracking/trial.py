"""The SBR tracking trial: a plant unlike the twin, fifteen cycles, and a load step in the eighth."""

import numpy as np

from twin import load_plant
from twin.forecasting.forecast_run import ForecastRun
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import take_snapshot
from twin.world.compiled_plant import compile_plant

NAMES = ("muA", "fD", "muH", "eta5", "load_factor")
ROUGH = {"muN": 0.85, "KFAD": 0.8, "KOA": 1.2, "kh": 1.2, "KFNAA": 1.2}
WATCHED = ("reactor.S_NH", "reactor.NOx", "reactor.S_N2O")
TICKS = 96  # to a cycle


def random_mismatch(random):
    factors = 1 + random.choice([-1, 1], 5) * random.uniform(0.15, 0.3, 5)
    return dict(zip(NAMES, np.minimum(factors, [9, 9, 9, 9, 1.2]), strict=True))


def run_trial(seed, *, rough=False, controlled=False, n2o_probe=True, overrides=None):
    random = np.random.default_rng(seed)
    factors = random_mismatch(random) | (ROUGH if rough else {})
    unread = {"tracking.sensors.n2o": {"assimilate": False}} if not n2o_probe else {}
    plant = load_plant(
        "sludge-liquor-sbr", ["mismatch"] + ["fixed-dose"] * (not controlled), unread | (overrides or {})
    )
    compiled = compile_plant(plant)
    closed_loop = ClosedLoop(compiled, seed=seed)
    truth = closed_loop.state
    model = closed_loop.loop.model
    tracker = closed_loop.loop.tracker
    for name, factor in factors.items():
        truth[name] = plant.parameters[name].value * factor
    closed_loop.set("started", 1)
    rows = [compiled.names["signals"].index(name) for name in WATCHED]
    kpi = compiled.names["kpis"].index("kpi.n2o_kg")
    forecast_run = ForecastRun(compiled, plant.file.tracking.members, "rodas")
    errors = []
    naive = []
    covered = []
    ahead = []
    finished = []
    widths = []
    last = None
    expected = None  # each member's emission in the cycle that is under way
    for cycle in range(1, 17):
        closed_loop.simulated.write(closed_loop.loop.tick(seen := closed_loop.simulated.read()))
        if cycle - 1 in scored():
            emitted = truth.outputs["kpis"][kpi, 0]
            ahead.append(abs(expected.mean() / emitted - 1))
            finished.append(abs(model.outputs["kpis"][kpi, 0] / emitted - 1))
            widths.append(np.diff(np.quantile(expected, [0.05, 0.95]))[0] / 2 / expected.mean())
        if cycle == 9:
            load_error = abs(model["load_factor"][0] / truth["load_factor"][0] - 1)
        scatter = 1 + 0.03 * random.standard_normal() * rough
        truth["load_factor"] = factors["load_factor"] * (1.2 if cycle >= 8 else 1) * scatter
        truth.settle()
        forecast_run.branch(take_snapshot(closed_loop.loop, seen, {}))
        real = []
        members = []
        for count in range(TICKS):
            closed_loop.step(plant.file.tick, tick=False)
            forecast_run.wander(tracker.ensemble.unknowns, plant.file.tick)
            forecast_run.step(plant.file.tick)
            real.append(truth.outputs["signals"][rows, 0])
            members.append(forecast_run.state.outputs["signals"][rows])
            if count < TICKS - 1:
                closed_loop.step()
        real = np.array(real)
        members = np.array(members)
        expected = forecast_run.state.outputs["kpis"][kpi].copy()
        if cycle in scored():
            low, high = np.quantile(members, [0.05, 0.95], axis=2)
            errors.append(members.mean(axis=2) - real)
            naive.append(last - real)
            covered.append((low - 0.01 <= real) & (real <= high + 0.01))
        last = real
    rmse, naive_rmse = (np.sqrt(np.mean(np.square(np.concatenate(each)), axis=0)) for each in (errors, naive))
    return {
        **dict(zip(("nh4", "nox", "n2o"), rmse, strict=True)),
        **dict(zip(("nox_ratio", "n2o_ratio"), (rmse / naive_rmse)[1:], strict=True)),
        "next_emission": 100 * np.mean(ahead),
        "finished_emission": 100 * np.mean(finished),
        "coverage": 100 * np.concatenate(covered).mean(axis=0).min(),
        "band": 100 * np.mean(widths),
        "load": 100 * load_error,
    }


def scored():
    return set(range(4, 16)) - {8}
