format: 2
name: boulder-basin
label: Boulder aeration basin
description: An aerated basin whose DO set point follows an ammonium probe
source: >-
  A grey box of aeration basin 3 at the City of Boulder's plant, described by Kathryn Newhart (2019).
  The recording does not show how ammonium answers DO, so it cannot validate the controller.
model: nitrification
tick: 5 min
timezone: America/Denver
start: steady
demo_speed: 600

parameters:  # the ranges are assumed
  D: {value: 5.0 1/h, label: Dilution rate, range: [0.2, 50], mark: fitted, note: flow over the volume of one tank}
  load:
    {value: 9.4 g N/m3, label: Incoming ammonium, range: [1, 100], mark: assumed,
     note: ammonium that enters the first tank}
  tank_volume:
    {value: 1000 m3, label: Volume of each tank, range: [10, 20000], mark: assumed,
     note: only its ratio to the flow matters}
  nh4_setpoint: {value: 3 g N/m3, label: Ammonium set point, range: [0.2, 15], mark: assumed}

# The ammonium that enters, by the day and the week. Live, the filter learns it.
patterns:
  inflow_nh4: {label: Ammonium in the feed, unit: g N/m3, mean: load, decay: 4.8 h}

# DO is an input of this model. Live, the probes drive these two.
signals:
  zone6_do: {label: DO in zone 6, value: DO + 0.5 g/m3, unit: g O2/m3}
  zone7_do: {label: DO in zone 7, value: DO, unit: g O2/m3}

influents:
  feed: {label: Feed, to: tank1, flow: D * tank_volume, concentrations: {S_NH: inflow_nh4}}

units:
  tank1: &tank {label: Tank 1, type: tank, volume: tank_volume, to: tank2, fixed: {S_O: zone6_do}, initial: {S_NH: 3}}
  tank2: {label: Tank 2, <<: *tank, to: tank3}
  tank3: {label: Tank 3 (zone 6), <<: *tank, to: tank4}
  tank4: {label: Tank 4 (zone 7), type: tank, volume: tank_volume, fixed: {S_O: zone7_do}, initial: {S_NH: 3}}

sensors:
  nh4: {label: Ammonium, measures: tank4.S_NH, unit: mg N/L, tag: AB3.Z7.Ammonia.mg.N.L, range: [0, 50], noise: 0.045}
  do6: {label: DO probe in zone 6, measures: tank3.S_O, preset: do-probe, tag: AB3.Z6.DO.mg.L, drives: zone6_do}
  do7: {label: DO probe in zone 7, measures: tank4.S_O, preset: do-probe, tag: AB3.Z7.DO.mg.L, drives: zone7_do}

# The PLC's tags are DO.Request and DO.Active.
actuators:
  DO:
    label: DO set point
    type: setpoint
    unit: mg O2/L
    request: do_request
    fallback: 2.0
    limits: [0.5, 3.0]
    max_change: 0.1
    per: 5 min

controllers:  # assumed
  do_request: {label: DO wanted, pi: {error: nh4 - nh4_setpoint, gain: 0.3, Ti: 2 h}, unit: mg O2/L}

kpis:
  mean_nh4: {label: Mean ammonium, over: day, value: mean(tank4.S_NH), unit: g N/m3}
  mean_do_setpoint: {label: Mean DO set point, over: day, value: mean(DO), unit: g O2/m3}

tracking:  # fitted to 8 January to 14 February 2019; the spreads are assumed
  members: 64
  model_error: 0
  estimate:
    S_NH: {spread: 1, walk: 0.04, per: 1 h}
    r: {spread: 10 %, walk: 2.2 %}
    inflow_nh4: {spread: 2, walk: 0.14}
    inflow_nh4.shape: {spread: 1, walk: 0.09}
    inflow_nh4.disturbance: {spread: 1, walk: 0.51, per: 1 h}

forecast:  # the limit is assumed
  horizon: 24 h
  interval: 30 min
  limits:
    ammonium: {label: Ammonium leaving the basin, signal: tank4.S_NH, at_most: 8}

alarms:  # assumed
  ammonium:
    {label: High ammonium, signal: nh4, above: 8, deadband: 1, delay: 30 min,
     advice: Check the air supply to zones 4 to 8.}

console: {knobs: [nh4_setpoint]}

scenarios:
  as-fitted: {}
  mismatch: {label: Plant unlike the model, truth: {load: 0.85 * load}}

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:stand-in:plc
  clock_tag: Clock
  watchdog: 15 min
http: {host: 127.0.0.1, port: 8080}
