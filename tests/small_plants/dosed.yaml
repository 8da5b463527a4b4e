# A tank that settles at (1000 + dose) / 200 g/m3. To stay at 8 takes 600 g/d; the ordinary law gives 700.
format: 1
name: dosed
model: decay-model.yaml
tick: 1 h
demo_speed: 20000
parameters: {planned_dose: 700 g/d, most: 2000 g/d, price: 1}
influents:
  feed: {to: tank, flow: 100, concentrations: {A: 10}}
units:
  tank: {type: tank, volume: 100 m3, initial: {A: 8}, doses: {A: pump}}
sensors:
  probe: {measures: tank.A, unit: g/m3, noise: 0.01}
controllers:
  dose: {value: planned_dose if planned else 700, unit: g/d}
actuators:
  pump: {type: setpoint, unit: g/d, request: dose, fallback: 900, limits: [0, most]}
kpis:
  cost: price * total(pump)
  left: {value: last(tank.A), unit: g/m3}
  daily: {over: day, value: total(pump)}
tracking: {members: 0, horizons: [2 h]}
scheduler:
  every: 6 h
  lead: 2 h
  horizon: 12 h
  vary: {planned_dose: [0, 1500]}
  minimize: cost
  limits: {left: {at_least: 8}}
  candidates: 8
  rounds: 8
  max_error: {probe: 0.5}
opcua: {clock_tag: Clock, namespace: "urn:wastewater-twin:emulator"}
