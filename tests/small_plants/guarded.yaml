# A tank with a dosing pump, whose request and guard rest on knobs.
format: 2
name: guarded
model: decay-model.yaml
tick: 1 h
parameters:
  wanted: {value: 0.7 kg/d, label: Wanted dose, range: [0, 5]}
  most: {value: 2 kg/d, label: Largest dose, range: [1, 3]}
  step: {value: 1 kg/d, label: Largest step, range: [0.5, 2]}
  purity: {value: 100 %, label: Purity, range: [50, 100]}
  stop_at: {value: 100000 d, label: Start of the stop, range: [0, 100000]}
  stop_days: {value: 3 d, label: Length of the stop, range: [1, 14]}
influents:
  feed: {to: tank, flow: 0 if stop_at <= t < stop_at + stop_days else 100 m3/d, concentrations: {A: 10}}
units:
  tank: {type: tank, volume: 100 m3, initial: {A: 8}, doses: {A: pump}}
sensors:
  probe: {measures: tank.A, unit: g/m3, noise: 0.01}
controllers:
  dose: {value: wanted / purity if probe < 1000 g/m3 else 0, unit: kg/d}
actuators:
  pump: {label: Pump, type: setpoint, unit: kg/d, request: dose, fallback: 0.9, limits: [0, most], max_change: step}
tracking: {members: 0}
console: {knobs: [wanted, most, step, purity], highest_mode: control}
opcua: {clock_tag: Clock, namespace: "urn:wastewater-twin:emulator"}
scenarios:
  trickle: {parameters.wanted: 0.01}
