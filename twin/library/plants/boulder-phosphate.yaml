format: 2
name: boulder-phosphate
label: Boulder phosphate removal
description: A metal salt whose dose follows a phosphate analyser
source: >-
  A grey box of the City of Boulder's full-scale trial with ferric in 2019, recorded by Christopher Marks.
  The dosing point and the volumes are not known. The controller is ours, and has not run there.
model: metal-precipitation
tick: 15 min
timezone: America/Denver
start: steady
demo_speed: 1800

parameters:  # the ranges are assumed
  mean_flow: {value: 12.3 MGD, label: Mean inflow, range: [1, 60], mark: fitted, note: the mean of the trial}
  undosed:
    {value: 3.0 g P/m3, label: Phosphate without metal, range: [0.3, 15], mark: fitted,
     note: what the biology leaves in the water}
  tank_volume:
    {value: 7000 m3, label: Volume of each tank, range: [500, 50000], mark: assumed,
     note: the two hold the water for some seven hours}
  po4_setpoint: {value: 1.2 g P/m3, label: Phosphate set point, range: [0.2, 4], mark: assumed}

# Live, the meter teaches the first and the filter learns the second.
patterns:
  inflow: {label: Inflow, unit: MGD, mean: mean_flow, learns_from: flow}
  feed_po4:
    {label: Phosphate before the metal, unit: g P/m3, mean: undosed, harmonics: 2, weekend_harmonics: 0, decay: 2 d}

influents:
  feed: {label: Feed, to: basin, flow: inflow, concentrations: {S_PO4: feed_po4}}

units:
  basin: {label: Basin, type: tank, volume: tank_volume, to: outlet, doses: {X_Me: metal}, initial: {S_PO4: 2}}
  outlet: {label: Clarifiers, type: tank, volume: tank_volume, initial: {S_PO4: 2}}

sensors:
  po4:
    label: Phosphate
    measures: outlet.S_PO4
    unit: mg P/L
    tag: op_conc_mg_p_l
    range: [0, 15]
    interval: 15 min
    noise: 0.03
    hold: 1 h
  flow: {label: Inflow meter, measures: feed.flow, unit: MGD, tag: influent_mgd_hourly_avg, relative_noise: 2 %, hold: 1 h}

actuators:
  metal:
    label: Metal dose
    type: setpoint
    unit: kmol/d
    request: metal_request
    fallback: 6
    limits: [0, 20]
    max_change: 1
    per: 1 h
    tags: {active: mols_of_metal_kmol_day}

controllers:  # assumed
  metal_request:
    label: Metal wanted
    pi: {error: po4 - po4_setpoint, gain: 5 kmol/d/(g/m3), Ti: 8 h}
    unit: kmol/d

kpis:
  mean_po4: {label: Mean phosphate, over: day, value: mean(outlet.S_PO4), unit: g P/m3}
  metal_used: {label: Metal used, over: day, value: total(metal), unit: kmol}

tracking:  # assumed
  members: 32
  model_error: 2 %
  estimate:
    k_pre: {spread: 40 %, walk: 3 %}  # it differs from one metal to another
    S_PO4: {spread: 0.5, walk: 0.03, per: 1 h}
    feed_po4: {spread: 0.7, walk: 0.1}
    feed_po4.shape: {spread: 0.2, walk: 0.02}
    feed_po4.disturbance: {spread: 0.3, walk: 0.3}
  sensors:
    flow: {assimilate: false}
  lab:  # a row of the lab's file is dated by the morning on which its composite was collected
    outlet.S_PO4:
      label: Phosphate in the daily composite
      column: aq_composite_effluent_op_mg_op_l
      noise: 20 %
      composite: 24 h
      collected_after: 8 h
      known_after: 24 h
  horizons: [6 h, 1 d, 3 d, 7 d]

forecast:  # the limit is assumed
  horizon: 3 d
  interval: 1 h
  limits:
    phosphate: {label: Phosphate leaving the plant, signal: outlet.S_PO4, at_most: 2}

alarms:  # assumed
  phosphate:
    {label: High phosphate, signal: po4, above: 2, deadband: 0.2, delay: 1 h,
     advice: Check the dosing pump and the level in the metal's tank.}

console: {knobs: [po4_setpoint]}

scenarios:
  as-fitted: {}
  mismatch: {label: Plant unlike the model, truth: {undosed: 1.2 * undosed, k_pre: 0.8 * k_pre}}

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:stand-in:plc
  clock_tag: Clock
  watchdog: 45 min
http: {host: 127.0.0.1, port: 8080}
