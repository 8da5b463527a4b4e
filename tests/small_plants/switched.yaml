# A tank that rises toward 20 g/m3 while its pump is on, and falls toward 0 while it is off, in about an hour.
format: 2
name: switched
model: decay-model.yaml
tick: 1 min
parameters:
  k: 0 1/d
  low: {value: 6 g/m3, range: [0, 30]}
  high: {value: 14 g/m3, range: [0, 30]}
  rest: {value: 10 min, label: Least rest, range: [1, 40]}
influents:
  feed: {to: tank, flow: 2400 m3/d}
units:
  tank: {type: tank, volume: 100 m3, initial: {A: 10}, doses: {A: 48 kg/d * pump}}
sensors:
  probe: {measures: tank.A, unit: g/m3, range: [0, 30], noise: 0.01}
controllers:
  fill: {hysteresis: {on_when: probe < low, off_when: probe > high}}
actuators:
  pump:
    label: Pump
    type: switch
    request: fill
    fallback: {on_for: 30 min, off_for: 40 min}
    least_on: 15 min
    least_off: rest
    most_on: 2 h
    most_off: 90 min
tracking: {members: 0}
console: {knobs: [low, high, rest], highest_mode: control}
opcua: {clock_tag: Clock, namespace: "urn:wastewater-twin:emulator"}
