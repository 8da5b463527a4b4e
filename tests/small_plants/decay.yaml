# One tank with a first-order decay, which settles at inlet / (1 + k) for a residence time of one day.
format: 1
name: decay
model: decay-model.yaml
tick: 1 h
parameters: {inlet: 10 g/m3, size: 100 m3, bleed: 0 m3/d, idle: 1}
influents:
  feed: {to: tank, flow: 100, concentrations: {A: inlet}}
units:
  tank: {type: tank, volume: size, initial: {A: 1}, branches: {waste: {flow: bleed}}}
sensors:
  probe: {measures: tank.A, unit: g/m3, noise: 0.1}
controllers:
  shown: {value: probe + 0 * idle, fallback: 1000}
kpis:
  left: {value: last(tank.A), unit: g/m3}
