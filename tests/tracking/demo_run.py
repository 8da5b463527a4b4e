"""A bundled plant as its demo runs it, in one process: real sensors, and a twin with a model of its own."""

from dataclasses import dataclass

import numpy as np

from twin import load_plant
from twin.forecasting.forecast import ForecastMaker
from twin.forecasting.limits import find_limits
from twin.forecasting.request import read_what_if
from twin.runs.closed_loop import ClosedLoop
from twin.runs.snapshot import DailyMedians, take_snapshot
from twin.runs.warm_up import start_run
from twin.world.compiled_plant import compile_plant


@dataclass
class Outcome:
    """One forecast of one limit, and what the plant then did."""

    time: float
    chance: float
    came_true: bool


class DemoRun:
    def __init__(self, plant, scenarios=(), overrides=None, seed=0, *, takes_over=False):
        self.compiled = compile_plant(load_plant(plant, scenarios, overrides).with_real_sensors())
        self.file = self.compiled.plant.file
        self.closed_loop = ClosedLoop(self.compiled, seed=seed, one_model=False)
        start_run(self.closed_loop)
        self.loop = self.closed_loop.loop
        self.truth = self.closed_loop.state
        self.model = self.loop.model
        self.shares = []  # of every KPI in %, on every tick
        self._limits = find_limits(self.compiled)
        self._breaches = {name: [] for name in self._limits}
        self._chances = []
        self._medians = DailyMedians(self.compiled)
        self._maker = ForecastMaker(self.compiled, "rodas")
        if takes_over:  # from the PLC's own values, as the service does
            self.loop.interrupt()
        self._tick()

    def run(self, days):
        for _ in range(round(days / self.file.tick)):
            self.closed_loop.step(self.file.tick, tick=False)
            self._tick()
        return self

    def kpis(self, state, group="kpis"):
        rows = zip(self.file.kpis.items(), state.outputs[group][:, 0].tolist(), strict=True)
        return {name: kpi.unit.outward(value) for (name, kpi), value in rows}

    def snapshot(self):
        return take_snapshot(self.loop, self._seen, self._medians.now())

    def forecast(self, **question):
        asked = read_what_if({"for": f"{self.file.forecast.horizon} d"} | question, self.compiled)
        answer = self._maker.answer(self.snapshot(), asked, str, compares=False)
        self._chances.append((self._seen.time, answer["limits"]))
        return answer

    def outcomes(self, limit):
        """Of all forecasts so far. Run on for a horizon after the last."""
        times = np.array(self._breaches[limit])
        horizon = self.file.forecast.horizon
        return [
            Outcome(
                time, risks[limit]["probability"], bool(((times >= time) & (times <= time + horizon)).any())
            )
            for time, risks in self._chances
        ]

    def _tick(self):
        self._seen = self.closed_loop.simulated.read()
        writes = self.loop.tick(self._seen)
        self._medians.see(self._seen.time, self.loop.screen.used)
        if self.closed_loop.acts:
            self.closed_loop.simulated.write(writes)
        shown = self.kpis(self.model)
        self.shares += [shown[name] for name, kpi in self.file.kpis.items() if kpi.unit.text == "%"]
        for name, limit in self._limits.items():
            if self._breaks(limit):
                self._breaches[name].append(self._seen.time)

    def _breaks(self, limit):
        group = "kpis" if limit.signal in self.file.kpis else "signals"
        value = self.truth.outputs[group][self.compiled.names[group].index(limit.quantity), 0]
        is_watched = (
            limit.phase is None or self.truth[f"{self.compiled.plant.sbr[0]}.phase"][0] == limit.phase
        )
        return is_watched and (value < limit.low or value > limit.high)
