# A tank whose dosing pauses around a production stop, and whose filter takes lab results.
format: 2
name: pausing
model: decay-model.yaml
tick: 1 h
parameters:
  wanted: {value: 0.7 kg/d, label: Wanted dose, range: [0, 5]}
  most_a_day: {value: 100 kg, label: Most a day, range: [0, 100]}
  flow: {value: 100 m3/d, label: Feed flow, range: [10, 1000]}
  stop_at: {value: 100000 d, label: Start of the stop, range: [-100000, 100000]}
  stop_days: {value: 3 d, label: Length of the stop, range: [0, 400]}
influents:
  feed: {to: tank, flow: flow, concentrations: {A: 10}}
units:
  tank: {type: tank, volume: 100 m3, initial: {A: 8}, doses: {A: pump}}
sensors:
  probe: {label: Probe, measures: tank.A, unit: g/m3, noise: 0.01}
controllers:
  dose: {value: wanted, when: not (stop_at - 2 d <= t < stop_at + stop_days + 36 h), otherwise: 0, unit: kg/d}
actuators:
  pump: {label: Pump, type: setpoint, unit: kg/d, request: dose, fallback: 0.9, limits: [0, 5], daily_limit: most_a_day}
kpis:
  mean_flow: {value: mean(flow), unit: m3/d}
tracking:
  members: 8
  doubt: false
  estimate: {A: {spread: 10 %, walk: 5 %}, flow: {spread: 0.001 %}}
  lab: {tank.A: {noise: 5 %}}
  lab_within: 7 d
alarms:
  always: {signal: probe, above: 0.1, advice: Nothing is wrong.}
console: {knobs: [wanted], highest_mode: control}
opcua: {clock_tag: Clock, namespace: "urn:wastewater-twin:emulator"}
