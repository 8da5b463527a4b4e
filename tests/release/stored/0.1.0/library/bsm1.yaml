format: 1
name: bsm1
description: The IWA benchmark, with five activated-sludge tanks and a ten-layer settler
source: >-
  Alex et al. (2008), Benchmark Simulation Model no. 1 (BSM1), Lund University, LUTEDX/(TEIE-7229).
  The daily influent profile is assumed; give the benchmark's own files with --influent.
model: asm1   # bundled, or the path of your own model file
tick: 15 min  # how often the twin acts
start: steady
temperature: 15 °C
demo_speed: 1800
numerics: {atol: 1.0e-3}

# Knobs for --set, published unless marked. The model's parameters can be overridden here too.
parameters:
  inflow: 18446 m3/d
  return_flow: 18446 m3/d
  waste_flow: 385 m3/d
  kla3: 240 1/d
  kla4: 240 1/d
  carbon_flow: {value: 0 m3/d, note: into tank 1}
  carbon_strength: 400 kg COD/m3
  do_setpoint: 2 g O2/m3
  nitrate_setpoint: 1 g N/m3
  fixed_kla5: {value: 84 1/d, note: in open loop}
  fixed_recycle: {value: 55338 m3/d, note: in open loop}
  flow_swing: {value: 0.25, mark: assumed}
  strength_swing: {value: 0.15, mark: assumed}

# `started` is 0 while the steady state is sought, so that state belongs to the constant influent.
signals:
  daily_wave: started * (sin(2 * pi * (day - 0.35)) + 0.4 * sin(4 * pi * (day - 0.3)))
  strength: 1 + strength_swing * daily_wave

influents:
  influent:
    to: tank1
    flow: inflow * (1 + flow_swing * daily_wave)
    concentrations:
      S_I: 30
      S_S: 69.5 * strength
      X_I: 51.2 * strength
      X_S: 202.32 * strength
      X_BH: 28.17 * strength
      S_NH: 31.56 * strength
      S_ND: 6.95 * strength
      X_ND: 10.59 * strength
      S_ALK: 7

units:
  tank1:
    type: tank
    volume: 1000 m3
    to: tank2
    doses: {S_S: carbon_flow * carbon_strength}
    initial: &sludge  # near the steady state, which shortens the search for it
      {S_I: 30, S_S: 1, X_I: 1149, X_S: 64, X_BH: 2556, X_BA: 149, X_P: 450, S_O: 0.5, S_NO: 8, S_NH: 4,
       S_ND: 0.8, X_ND: 4.4, S_ALK: 4.5}
  tank2: {type: tank, volume: 1000 m3, to: tank3, initial: *sludge}
  tank3: {type: tank, volume: 1333 m3, to: tank4, initial: *sludge, kla: kla3}
  tank4: {type: tank, volume: 1333 m3, to: tank5, initial: *sludge, kla: kla4}
  tank5:
    type: tank
    volume: 1333 m3
    to: settler
    initial: *sludge
    kla: aeration
    branches:
      recycle: {to: tank1, flow: recirculation}
  settler:
    type: settler
    area: 1500 m2
    depth: 4 m
    layers: 10
    feed_layer: 5  # from the top
    composition: feed  # as the benchmark has it
    to: effluent
    branches:
      sludge: {to: tank1, flow: return_flow}
      waste: {flow: waste_flow}
    initial_solids: [12.5, 18.1, 29.5, 69, 356, 356, 356, 356, 356, 6394]
  effluent: {type: outlet}

# The benchmark's two default loops, which run in the PLC.
loops:
  aeration:
    error: DO - do5
    gain: 25
    Ti: 0.002 d
    Tt: 0.001 d
    bias: 144
    unit: 1/d
    limits: [0, 360]
    response_time: 4 min
    response_order: 2
  recirculation:
    error: NO3 - no2
    gain: 10000
    Ti: 0.025 d
    Tt: 0.015 d
    bias: 18500
    unit: m3/d
    limits: [0, 92230]
    response_time: 3.316 min  # a time constant of 0.001 d

# A sensor's tag is its name, unless you give `tag:`. The last two are assumed.
sensors:
  do5: {measures: tank5.S_O, preset: bsm1-A, unit: g O2/m3, range: [0, 10]}
  no2: {measures: tank2.S_NO, preset: bsm1-B0, unit: g N/m3, range: [0, 20]}
  nh5: {measures: tank5.S_NH, preset: bsm1-B0, unit: g N/m3, range: [0, 20]}
  tss5: {measures: tank5.TSS, preset: bsm1-A, unit: g/m3, range: [0, 10000]}

# The set points that the twin may move. Their limits are assumed.
actuators:
  DO: {type: setpoint, unit: g O2/m3, request: do_setpoint, fallback: 2, limits: [0.3, 4]}
  NO3: {type: setpoint, unit: g N/m3, request: nitrate_setpoint, fallback: 1, limits: [0.2, 5]}

# The benchmark's criteria. Expressions are in g, m3 and d; effluent means are weighted by flow.
kpis:
  eqi:
    value: >-
      mean(effluent.flow * (2 * effluent.TSS + effluent.COD + 30 * effluent.TKN + 10 * effluent.S_NO
      + 2 * effluent.BOD5))
    unit: kg/d
  iqi:
    value: >-
      mean(influent.flow * (2 * influent.TSS + influent.COD + 30 * influent.TKN + 10 * influent.S_NO
      + 2 * 0.65 / 0.25 * influent.BOD5))
    unit: kg/d
  oci: aeration_energy + pumping_energy + mixing_energy + (5 * sludge_production + 3 * carbon_cod) / 1000
  effluent_nh4: {value: total(effluent.flow * effluent.S_NH) / total(effluent.flow), unit: g N/m3}
  effluent_no3: {value: total(effluent.flow * effluent.S_NO) / total(effluent.flow), unit: g N/m3}
  effluent_tn: {value: total(effluent.flow * effluent.TN) / total(effluent.flow), unit: g N/m3}
  effluent_cod: {value: total(effluent.flow * effluent.COD) / total(effluent.flow), unit: g COD/m3}
  effluent_bod5: {value: total(effluent.flow * effluent.BOD5) / total(effluent.flow), unit: g/m3}
  effluent_tss: {value: total(effluent.flow * effluent.TSS) / total(effluent.flow), unit: g/m3}
  aeration_energy:
    value: >-
      O2_sat / 1800 * mean(tank1.volume * tank1.kla + tank2.volume * tank2.kla + tank3.volume * tank3.kla
      + tank4.volume * tank4.kla + tank5.volume * tank5.kla)
    unit: kWh/d
  pumping_energy:
    value: mean(0.004 * tank5.recycle.flow + 0.008 * settler.sludge.flow + 0.05 * settler.waste.flow)
    unit: kWh/d
  mixing_energy:
    value: >-
      24 * 0.005 * mean(tank1.volume * (tank1.kla < 20) + tank2.volume * (tank2.kla < 20)
      + tank3.volume * (tank3.kla < 20) + tank4.volume * (tank4.kla < 20) + tank5.volume * (tank5.kla < 20))
    unit: kWh/d
  sludge_production:
    value: >-
      (total(settler.waste.flow * settler.waste.TSS) + change(settler.held.TSS + tank1.volume * tank1.TSS
      + tank2.volume * tank2.TSS + tank3.volume * tank3.TSS + tank4.volume * tank4.TSS
      + tank5.volume * tank5.TSS)) / total(1)
    unit: kg/d
  carbon_cod: {value: mean(carbon_flow * carbon_strength), unit: kg COD/d}
  nh4_violation_days: {value: time_when(effluent.S_NH > 4), unit: d}
  tn_violation_days: {value: time_when(effluent.TN > 18), unit: d}
  cod_violation_days: {value: time_when(effluent.COD > 100), unit: d}
  bod5_violation_days: {value: time_when(effluent.BOD5 > 10), unit: d}
  tss_violation_days: {value: time_when(effluent.TSS > 30), unit: d}

scenarios:
  closed-loop: {}
  open-loop:
    loops: {}
    sensors: {}
    actuators: {}
    units.tank5.kla: fixed_kla5
    units.tank5.branches.recycle.flow: fixed_recycle

forecast:  # the benchmark's effluent limits
  horizon: 24 h
  interval: 1 h
  limits:
    ammonium: {signal: effluent.S_NH, at_most: 4}
    nitrogen: {signal: effluent.TN, at_most: 18}
    cod: {signal: effluent.COD, at_most: 100}
    bod: {signal: effluent.BOD5, at_most: 10}
    solids: {signal: effluent.TSS, at_most: 30}

alarms:  # assumed
  ammonium: {signal: effluent.S_NH, above: 4, deadband: 0.5, delay: 1 h, advice: Raise the DO set point.}
  solids: {signal: effluent.TSS, above: 30, deadband: 3, priority: high, advice: Check the sludge blanket.}

console:
  knobs: [do_setpoint, nitrate_setpoint]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 45 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
