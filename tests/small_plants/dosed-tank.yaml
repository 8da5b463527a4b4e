format: 2
name: dosed-tank
description: A tank without reactions, whose ammonium follows its feed with a time constant of 1 h
model: nitrification
tick: 15 min
start: steady
signals:
  strength: {value: 10, unit: g N/m3}
influents:
  feed: {to: tank, flow: 100 m3/h, concentrations: {S_NH: strength}}
units:
  tank: {type: tank, volume: 100 m3, reactions: false, doses: {S_NH: pump}}
sensors:
  nh4: {measures: tank.S_NH, unit: mg N/L}
  meter: {label: Feed meter, measures: feed.S_NH, unit: mg N/L, drives: strength}
actuators:
  pump: {label: Liquor pump, type: setpoint, unit: g/h, fallback: 0, limits: [0, 2000]}
tracking: {members: 0, doubt: false}
