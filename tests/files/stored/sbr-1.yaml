# Frozen in format 1. Every later release must open it, so never edit it.
format: 1
name: one-sbr
model: model-1.yaml
parameters:
  strength: 1000 kg COD/m3
influents:
  liquor: {to: reactor, flow: reactor.feed, concentrations: {S_NH: 100}}
  carbon: {to: reactor, flow: pump.flow, concentrations: {S_E: strength}}
units:
  reactor:
    type: sbr
    minimum_volume: 90 m3
    area: 20 m2
    sludge_age: 10 d
    kla: 100 1/d
    phases:
      fill: {duration: 1 h, fill: 10 m3}
      aerate: {duration: 4 h, air: true}
      draw: {duration: 1 h, draw: true}
    steps: {0: hold, 1: fill, 2: aerate, 3: draw}
actuators:
  pump:
    type: dose
    unit: L
    limits: [0, 10]
    max_flow: 20 L/h
    phases: [fill]
    request: {amount: 3 L, start: 10 min, duration: 30 min}
    recipe: {amount: 2 L, start: 10 min, duration: 30 min}
kpis:
  dosed: {over: cycle, value: total(pump.flow), unit: L}
  fed: {over: cycle, value: total(liquor.flow * liquor.TN), unit: kg N}
