"""The rest of SBRs whose cycles have no fixed length, found by running until their means stand.

No Jacobian helps here: the sludge sets the length of the cycle, and so its own load, through the PLC.
"""

import numpy as np

from twin.runs.closed_loop import ClosedLoop
from twin.runs.steady_state.drift import DriftMeter
from twin.runs.steady_state.parking import Parking

MOST_AGES = 20  # sludge ages, after which the ordinary search takes over
SLOWEST = 2.0  # sludge ages, for which a drift of the solids is taken to go on
FEWEST_CYCLES = 12  # in a window


def run_until_means_stand(closed_loop: ClosedLoop, parking: Parking, ticks: int) -> bool:
    """Park each member whose drift has less than its tolerance to go, and say if all are parked then."""
    state = closed_loop.state
    plant = closed_loop.compiled.plant
    tick = plant.file.tick
    longest = np.nanmax(state.outputs["longest_cycles"], initial=0)
    ticks = max(ticks, round(FEWEST_CYCLES * longest / tick))
    meter = DriftMeter(closed_loop, parking, ticks, tick, is_switched=True)
    unknowns = meter.unknowns
    solids = {name for name, component in plant.model.file.components.items() if component.particulate}
    is_solid = [state.layout.kinds[name].substance in solids for name in unknowns.names] * len(
        unknowns.models
    )
    ages = np.nan_to_num(state.outputs["sludge_ages"].max(axis=0))
    lasts = np.where(np.array(is_solid)[:, None], SLOWEST * ages, ticks * tick)
    for _ in range(round(MOST_AGES * ages.max() / (ticks * tick)) + 5):
        drift = meter.measure(with_jacobian=False)
        to_go = np.abs(drift.rate[unknowns.plant]) * lasts
        if parking.park(np.asarray((to_go <= drift.tolerance[unknowns.plant]).all(axis=0))):
            return True
    return False
