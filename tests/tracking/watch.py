"""A simulated plant and a tracking twin, with a hand on the readings between them."""

from dataclasses import replace

from twin import load_plant
from twin.runs.closed_loop import ClosedLoop
from twin.runs.warm_up import start_run
from twin.tracking.messages import TrackingMessages
from twin.world.compiled_plant import compile_plant


class Watch:
    def __init__(self, plant="sludge-liquor-sbr", scenarios=("mismatch",), overrides=None, seed=0):
        self.compiled = compile_plant(load_plant(plant, scenarios, overrides))
        self.closed_loop = ClosedLoop(self.compiled, seed=seed)
        start_run(self.closed_loop)
        self.loop = self.closed_loop.loop
        self.truth = self.closed_loop.state
        self.model = self.closed_loop.loop.model
        self.messages = TrackingMessages(self.compiled, self.loop.screen, self.loop.vetting)
        self.news = []  # hour, subject, message

    @property
    def hour(self):
        return 24 * self.closed_loop.simulated.time

    def row(self, sensor):
        return list(self.compiled.plant.sensors).index(sensor)

    def signal(self, state, name):
        return state.outputs["signals"][self.compiled.names["signals"].index(name)]

    def run(self, hours, **faults):
        """A fault takes a sensor's reading and the hours since this call, and gives what the twin gets."""
        tick = self.compiled.plant.file.tick
        start = self.hour

        def decide(seen):
            readings = seen.readings.copy()
            for sensor, fault in faults.items():
                readings[self.row(sensor)] = fault(readings[self.row(sensor), 0], self.hour - start)
            writes = self.loop.tick(replace(seen, readings=readings))
            self.news += [(self.hour, *item) for item in self.messages.news()]
            return writes

        self.closed_loop.decide = decide
        self.closed_loop.repeat(round(hours / 24 / tick), tick)
        return self

    def first(self, text):
        """The hour at which this was first said."""
        return next((hour for hour, _, message in self.news if text in message), None)
