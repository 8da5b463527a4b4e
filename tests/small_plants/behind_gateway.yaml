# A basin on the wall clock, whose DO set point moves on every tick.
format: 2
name: behind-gateway
model: nitrification
tick: 1 s
influents:
  feed: {to: tank, flow: 20000 m3/d, concentrations: {S_NH: 9}}
units:
  tank: {type: tank, volume: 1000 m3, fixed: {S_O: DO}, initial: {S_NH: 6}}
sensors:
  nh4: {measures: tank.S_NH, unit: mg N/L, tag: NH4, range: [0, 50], noise: 0.05}
actuators:
  DO:
    {type: setpoint, unit: mg O2/L, request: 30, fallback: 2.0, limits: [0.5, 30], max_change: 0.02, per: 1 s}
tracking: {members: 0, doubt: false}
console: {highest_mode: control}
opcua: {namespace: "urn:stand-in:plc", watchdog: 6 s}
