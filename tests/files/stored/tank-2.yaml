# Frozen in format 2. Every later release must open it, so never edit it.
format: 2
name: one tank
label: A tank whose steady state is known in closed form
model: model-2.yaml
currency: EUR
temperature: 25 °C
pH: 7
start: steady
parameters:
  load: {value: 40 mg N/L, label: Ammonium in the feed, range: [5, 100]}
  pace: {value: 1, range: [50 %, 200 %]}
  fee: 3 EUR/kg
signals:
  left: {label: Ammonium discharged, value: feed.flow * tank.S_NH, unit: kg N/d, range: [0, 50]}
influents:
  feed: {label: Feed, to: tank, flow: pace * 500 m3 / 12 h, concentrations: {S_NH: load}}
units:
  tank: {label: Aerated tank, type: tank, volume: 1000 m3}
sensors:
  nh4: {label: Ammonium probe, measures: tank.S_NH, preset: nh4-probe}
kpis:
  cost: {label: Discharge fee, over: day, value: fee * total(left)}
  too_high: {over: day, value: time_when(tank.S_NH > 5 mg/L), unit: h}
console: {knobs: [load, pace]}
scenarios:
  slow: {label: Half the flow, parameters.pace: 0.5}
