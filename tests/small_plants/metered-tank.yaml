format: 2
name: metered-tank
description: An aerated tank whose air is under a DO loop, whose feed has a pattern, and whose liquor has a schedule
model: nitrification
tick: 15 min
start: steady
parameters:
  do_setpoint: {value: 2 mg/L}
patterns:
  inflow: {unit: m3/h, mean: 100, harmonics: 1, weekend_harmonics: 0, learns_from: flow_meter}
signals:
  liquor: {value: "2 kg/h if 8 h <= mod(day, 1 d) < 16 h else 1 kg/h", unit: kg/h}
influents:
  feed: {to: tank, flow: inflow, concentrations: {S_NH: 10}}
units:
  tank: {type: tank, volume: 400 m3, kla: air, doses: {S_NH: liquor}}
loops:
  air: {error: do_setpoint - tank.S_O, gain: 25 1/d/(mg/L), Ti: 10 min, Tt: 5 min, unit: 1/d, limits: [0, 360]}
sensors:
  nh4: {measures: tank.S_NH, unit: mg N/L}
  air_meter: {label: Air meter, measures: air, unit: 1/d, drives: air, future: model}
  flow_meter: {measures: feed.flow, unit: m3/h, drives: inflow, future: model}
  liquor_meter: {measures: liquor, unit: kg/h, drives: liquor, future: model}
tracking: {members: 0, doubt: false}
