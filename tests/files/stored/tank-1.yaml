# Frozen in format 1. Every later release must open it, so never edit it.
format: 1
name: one tank
description: A tank whose steady state is known in closed form
model: child-model-1.yaml
tick: 10 min
timezone: Europe/Stockholm
temperature: 15 °C
start: steady
parameters:
  load: 40 mg N/L
  size: {value: 1000 m3, mark: assumed}
signals:
  removed: {value: feed.flow * (feed.S_NH - tank.S_NH), unit: kg N/d}
influents:
  feed: {to: tank, flow: 1000 m3/d, concentrations: {S_NH: load, X_I: 90}}
units:
  tank: {type: tank, volume: size, kla: air, to: effluent, initial: {S_NH: 5}}
  effluent: {type: outlet}
sensors:
  do: {measures: tank.S_O, preset: do-probe, tag: DO_1}
  nh4:
    measures: tank.S_NH
    unit: mg N/L
    tag: {address: NH4_1, scale: 0.1}
    range: [0, 50]
    response_time: 5 min
    dead_time: 10 min
    interval: 20 min
    noise: 0.1
    detection_limit: 0.2
    outages:
      - {kind: cleaning, every: 1 d, at: 3 h, lasts: 20 min}
actuators:
  air: {type: setpoint, unit: 1/d, request: blower, fallback: 30, limits: [0, 200]}
controllers:
  blower: {pi: {error: 2 - do, gain: 2, Ti: 1 h}, unit: 1/d}
kpis:
  removed_kg: {over: day, value: total(removed), unit: kg N}
scenarios:
  small: {parameters.size: 500}
  storm:
    events:
      - {at: 1 h, lasts: 2 h, set: {load: 2 * load}}
opcua: {endpoint: "opc.tcp://127.0.0.1:4840"}
http: {host: 127.0.0.1, port: 8080}
