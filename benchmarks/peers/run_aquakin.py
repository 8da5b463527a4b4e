"""aquakin at its fastest settings that stay within 0.1 %: rtol 1e-3 and `forward_fast`."""

import aquakin
import jax.numpy as jnp
import numpy as np
import work
from aquakin.plant.bsm import bsm1_warm_start, build_bsm1
from aquakin.plant.influent import InfluentSeries

SPECIES = ["SI", "SS", "XI", "XS", "XB_H", "XB_A", "XP", "SO", "SNO", "SNH", "SND", "XND", "SALK"]
# Its own values are those of ASM1 at 20 °C.
BSM1 = {"muH": 4.0, "KS": 10.0, "bH": 0.3, "muA": 0.5, "ka": 0.05, "KX": 0.1, "etah": 0.8, "i_XB": 0.08}


def plant_fed_with(table):
    columns = [1 + SPECIES.index(name) for name in model.species]
    times, flows, rest = (jnp.asarray(table[:, part]) for part in (0, 14, columns))
    plant = build_bsm1(model, use_takacs=True)
    plant.add_influent("feed", InfluentSeries(t=times, Q=flows, C=rest, model=model))
    return plant, plant.parameter_values({f"asm1.{name}": value for name, value in BSM1.items()})


def run():
    times = jnp.linspace(0.0, 14.0, 1345)
    solution = plant.solve(
        t_span=(0.0, 14.0), t_eval=times, params=values, y0=steady.state, rtol=1e-3, forward_fast=True
    )
    effluent = plant.stream(solution, "effluent", values)
    return np.asarray(effluent.C_named("SNH")), np.asarray(effluent.Q)


model = aquakin.load_model("asm1")
still, values = plant_fed_with(np.array([[day, *work.CONSTANT_INFLUENT] for day in (0.0, 1000.0)]))
steady = still.steady_state(params=values, y0=bsm1_warm_start(still))
if not steady.converged:
    raise SystemExit("aquakin found no steady state")
plant, values = plant_fed_with(work.influent())
work.report(run)
