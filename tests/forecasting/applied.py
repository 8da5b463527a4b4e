"""What-ifs that are asked of the live loop, and then really done to the simulated plant."""

import math

import numpy as np

from tests.live.linked import Linked
from twin import load_plant
from twin.forecasting.forecast import ForecastMaker
from twin.forecasting.request import read_what_if
from twin.plant.kpis import ended_row
from twin.world.model_state import RowGroup

SIGNALS = ("reactor.S_NH", "reactor.NOx", "reactor.S_N2O")
KPIS = ("n2o_percent", "n_removal_percent", "ethanol_cod_kg", "oxygen_kg", "cost")
DRIFTING = ("muA", "fD", "muH", "eta5", "load_factor")


class Tended(Linked):
    """With a `drift`, the plant's own parameters change by that share in 8 h, at random."""

    def __init__(self, plant, mode="control", seed=0, drift=0.0):
        super().__init__(plant, None, mode, seed)
        self.compiled = self._compiled
        self.random = np.random.default_rng(seed)
        self.forecasts = ForecastMaker(self.compiled, "rodas")
        self._drift = drift
        self._turn()

    def go(self, ticks):
        """The plant's own signals after each tick."""
        tick = self.plant.file.tick
        state = self.simulated.state
        seen = []
        for _ in range(ticks):
            if self._drift:
                rows = RowGroup(state, DRIFTING)
                noise = self.random.standard_normal((len(DRIFTING), 1))
                rows.put(rows.get() * np.exp(self._drift * math.sqrt(3 * tick) * noise))
            self.simulated.advance(tick)
            self._turn()
            seen.append(state.outputs["signals"][:, 0].copy())
        return dict(zip(self.compiled.names["signals"], np.array(seen).T, strict=False))

    def ask(self, request):
        return self.forecasts.answer(self.live_model.snapshot(), read_what_if(request, self.compiled), str)

    def summed(self, names):
        """The plant's own KPIs over all its periods so far."""
        state = self.simulated.state
        kpis = self.plant.file.kpis
        so_far = dict(zip(kpis, state.outputs["kpis_so_far"][:, 0], strict=True))
        return np.array([kpis[name].unit.outward(state[ended_row(name)][0] + so_far[name]) for name in names])

    def _turn(self):
        self._plc_heartbeat.see(frame := self._frame())
        writes = self.live_model.tick(frame, self.authority.review(frame, self._plc_heartbeat), stale=False)
        self.simulated.state["role.twin_alive"] = not self.authority.obstacle
        names = self.compiled.names["writes"]
        self.simulated.write(np.array([writes.get(name, math.nan) for name in names]).reshape(-1, 1))


def _change(number, random):
    return [
        {"set": {"do_setpoint": random.uniform(0.8, 3)}},
        {"scale": {"load_factor": random.uniform(0.75, 1.1)}},
        {"set": {"nox_target": random.uniform(20, 60)}},
        {"without": ["ethanol"]},
        {"without": ["n2o"], "set": {"cod_per_nox": random.uniform(3, 4)}},
    ][number % 5]


def _do(site, change, *, undo=False):
    """The twin is told of a parameter. A load and a fault it has to find by itself."""
    plant = site.simulated.state
    for name, value in change.get("set", {}).items():
        values = {name: site.plant.parameters[name].value if undo else value}
        plant.restore(values)
        site.live_model.set_parameters(values)
    for name, factor in change.get("scale", {}).items():
        plant.restore({name: plant[name][0] * (1 / factor if undo else factor)})
    for name in change.get("without", ()):
        plant.restore({f"{name}.{'failed' if name in site.plant.sensors else 'fault'}": not undo})


def apply_what_ifs(seed, count, drift=0.0):
    """For each signal and KPI, a share for each what-if: how much of the outcome lay in the 90 % band.

    Under "baseline", the same for the KPIs in the band of "carry on as now", which ought to miss.
    """
    site = Tended(load_plant("sludge-liquor-sbr", ["mismatch"]), seed=seed, drift=drift)
    inside = {name: [] for name in (*SIGNALS, *KPIS, "baseline")}
    site.go(2 * 96)
    for number in range(count):
        site.go(int(site.random.integers(60, 132)))
        change = _change(seed + number, site.random)
        delay = int(site.random.choice([0, 24]))
        request = {"for": "18h", "every": "5min", "at": f"{5 * delay}min", "signals": list(SIGNALS)}
        answer = site.ask(request | change | {"seed": number})
        before = site.go(delay)
        _do(site, change)
        after = site.go(216 - delay)
        for name in SIGNALS:
            real = np.append(before.get(name, []), after[name])
            band = answer["bands"][name]
            inside[name].append(np.mean(_within(real, np.array(band["p05"][1:]), np.array(band["p95"][1:]))))
        kpis = zip(site.plant.file.kpis.items(), site.simulated.state.outputs["kpis"][:, 0], strict=True)
        real = {name: kpi.unit.outward(value) for (name, kpi), value in kpis}
        for name in KPIS:
            for key, arm in ((name, answer), ("baseline", answer["baseline"])):
                band = arm["kpi_quantiles"][name]
                inside[key].append(float(_within(real[name], band["p05"], band["p95"])))
        _do(site, change, undo=True)
    return inside


def _within(value, low, high):
    """With room for rounding alone, since a band at a pump's limit has no width."""
    room = 1e-4 * np.abs(value) + 1e-6
    return (low - room <= value) & (value <= high + room)
