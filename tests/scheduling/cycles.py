"""The SBR in closed loop, cycle by cycle, on plants that differ from the twin's model."""

import numpy as np

from twin import load_plant
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.scheduling.full_tick import scheduled_offline
from twin.world.compiled_plant import compile_plant

NAMES = ("muA", "fD", "muH", "eta5", "load_factor")
MISMATCHES = {  # the plant's value over the twin's
    "A": (0.8, 1.3, 0.85, 0.7, 1.15),
    "B": (1.25, 0.75, 1.2, 1.3, 0.8),
    "C": (0.85, 0.7, 1.3, 0.75, 0.85),
    "D": (1.2, 1.25, 0.75, 1.2, 1.15),
}


def run_cycles(scenario, cycles, mismatch=None, seed=0, overrides=None):
    """The true plant's KPIs, each with a value for each cycle, and the scheduler's plans."""
    plant = load_plant("sludge-liquor-sbr", [scenario, *["mismatch"] * bool(mismatch)], overrides)
    closed_loop = ClosedLoop(compile_plant(plant), seed=seed)
    truth = closed_loop.state
    names = closed_loop.compiled.names
    for name, factor in zip(NAMES, MISMATCHES.get(mismatch, ()), strict=False):
        truth[name] = plant.parameters[name].value * factor
    start_run(closed_loop)
    full_tick = scheduled_offline(closed_loop.loop, "rodas", seed) if plant.file.scheduler else None
    if full_tick:
        closed_loop.decide = full_tick.tick
    rows = []
    plans = []
    for _ in range(cycles):
        closed_loop.run(1 / 3)
        kpis = zip(plant.file.kpis.items(), truth.outputs["kpis"][:, 0], strict=True)
        rows.append({name: kpi.unit.outward(value) for (name, kpi), value in kpis})
        rows[-1]["X_AOB"] = truth.outputs["signals"][names["signals"].index("reactor.X_AOB"), 0]
        plans += [full_tick.schedule.newest] if full_tick else []
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}, plans
