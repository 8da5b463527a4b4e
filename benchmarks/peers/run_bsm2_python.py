"""bsm2-python at the step that it recommends, 60 s."""

import numpy as np
import work
from bsm2_python.bsm1_ol import BSM1OL

PER_DAY = 1440
AMMONIUM = 9  # its place in a stream
FLOW = 14


def plant_fed_with(times, rows, step):
    solids = 0.75 * rows[:, 2:7].sum(axis=1)
    rest = np.tile([15.0, 0, 0, 0, 0, 0], (len(times), 1))  # the temperature, and five unused states
    return BSM1OL(data_in=np.column_stack([times, rows[:, :13], solids, rows[:, 13], rest]), timestep=step)


def run():
    # It holds each row of the influent, so it is given the value at the middle of every step.
    steps = np.arange(14 * PER_DAY + 2)
    rows = np.column_stack([np.interp((steps + 0.5) / PER_DAY, table[:, 0], c) for c in table[:, 1:].T])
    plant = plant_fed_with(steps * (1 / PER_DAY), rows, 1 / PER_DAY)
    for tank in range(1, 6):
        getattr(plant, f"reactor{tank}").y0 = getattr(steady, f"reactor{tank}").y0.copy()
    plant.settler.ys0 = steady.settler.ys0.copy()
    plant.ys_out = steady.ys_out.copy()
    plant.y_out5_r = steady.y_out5_r.copy()
    for step in range(14 * PER_DAY):
        plant.step(step)
    effluent = plant.ys_eff_all[14 : 14 * PER_DAY : 15]
    return effluent[:, AMMONIUM], effluent[:, FLOW]


table = work.influent()
steady = plant_fed_with([0.0, 151.0], np.array([work.CONSTANT_INFLUENT] * 2, float), 1 / 96)
for step in range(150 * 96):
    steady.step(step)
work.report(run)
