"""A simulated plant and a tracking twin, with a hand on the readings between them."""

from dataclasses import replace

from twin import load_plant
from twin.runs.closed_loop import Rig
from twin.runs.warm_up import prepare
from twin.tracking.messages import Verdicts
from twin.world.compiled_plant import draw_up


class Watch:
    def __init__(self, plant="sludge-liquor-sbr", scenarios=("mismatch",), overrides=None, seed=0):
        self.blueprint = draw_up(load_plant(plant, scenarios, overrides))
        self.rig = Rig(self.blueprint, seed=seed)
        prepare(self.rig)
        self.loop, self.truth, self.model = self.rig.loop, self.rig.world.process, self.rig.loop.model
        self.verdicts = Verdicts(self.blueprint, self.loop.screen, self.loop.tracker)
        self.news = []  # hour, subject, message

    @property
    def hour(self):
        return 24 * self.rig.world.time

    def row(self, sensor):
        return list(self.blueprint.plant.sensors).index(sensor)

    def signal(self, process, name):
        return process.outputs["signals"][self.blueprint.names["signals"].index(name)]

    def run(self, hours, **faults):
        """A fault takes a sensor's reading and the hours since this call, and gives what the twin gets."""
        tick, start = self.blueprint.plant.file.tick, self.hour
        for _ in range(round(hours / 24 / tick)):
            seen = self.rig.world.read()
            readings = seen.readings.copy()
            for sensor, fault in faults.items():
                readings[self.row(sensor)] = fault(readings[self.row(sensor), 0], self.hour - start)
            self.rig.world.write(self.loop.tick(replace(seen, readings=readings)))
            self.news += [(self.hour, *item) for item in self.verdicts.news()]
            self.rig.world.advance(tick)
        return self

    def first(self, text):
        """The hour at which this was first said."""
        return next((hour for hour, _, message in self.news if text in message), None)
