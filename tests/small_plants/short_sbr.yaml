# An SBR whose cycle takes 90 minutes, with a dose that can be aborted.
format: 2
name: short-sbr
model: ../files/stored/model-1.yaml
tick: 5 min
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
    cycle_tag: Cycle
    phases:
      fill: {duration: 1 h, fill: 10 m3}
      aerate: {duration: 20 min, air: true}
      draw: {duration: 10 min, draw: true}
    steps: {0: hold, 1: fill, 2: aerate, 3: draw}
actuators:
  pump:
    label: Carbon dose
    type: dose
    unit: L
    limits: [0, 10]
    max_flow: 20 L/h
    phases: [fill]
    request: {amount: 3 L, start: 15 min, duration: 40 min}
    recipe: {amount: 2 L, start: 20 min, duration: 30 min}
    tags: {abort: pump.Abort}
opcua: {namespace: "urn:wastewater-twin:emulator", clock_tag: Clock, watchdog: 15 min}
