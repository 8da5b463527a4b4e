"""A plant whose signals have sums that are known in closed form."""

from twin import load_plant, simulate

PLANT = """
format: 1
name: ramp
model: nitrification
tick: 1 h
parameters: {level: 1, length: 2 h}
signals: {ramp: t, shown: level}
influents: {feed: {to: tank, flow: 10}}
units: {tank: {type: tank, volume: 10}}
sensors: {probe: {measures: level, unit: "-", hold: 0 s}}
kpis:
  sum: total(level)
scenarios:
  double: {events: [{at: 1 d, set: {level: 2 * level}}]}
  spike: {events: [{at: 36 h, lasts: length, set: {level: 10}}]}
  high: {parameters.level: 3}
  higher: {include: high, parameters.level: 4}
  round: {include: about}
  about: {include: round}
"""


def run_ramp(folder, scenarios=(), changes=None, span="3d", **options):
    (path := folder / "plant.yaml").write_text(PLANT)
    return simulate(load_plant(path, scenarios, changes), span, **options)
