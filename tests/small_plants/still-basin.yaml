# A basin whose model has a constant load, and no filter to mend that.
format: 2
name: still-basin
model: nitrification
tick: 1 h
start: steady
parameters:
  load: {value: 25 g N/m3, range: [1, 100]}
influents:
  feed: {to: basin, flow: 50 L/s, concentrations: {S_NH: load}}
units:
  basin: {type: tank, volume: 1000 m3, fixed: {S_O: 2}}
sensors:
  nh4: {measures: basin.S_NH, unit: mg N/L, noise: 0.1}
tracking: {members: 0, doubt: false}
forecast: {limits: {high: {signal: basin.S_NH, at_most: 6.5}}}
