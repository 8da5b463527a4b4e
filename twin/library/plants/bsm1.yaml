format: 2
name: bsm1
label: BSM1 benchmark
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

# Published unless marked; the ranges are assumed. The model's parameters can be overridden here too.
parameters:
  inflow: {value: 18446 m3/d, label: Mean inflow, range: [2000, 80000]}
  return_flow: {value: 18446 m3/d, label: Return pump flow, range: [0, 80000]}
  waste_flow: {value: 385 m3/d, label: Wasting pump flow, range: [0, 3000]}
  kla3: {value: 240 1/d, label: kLa of tank 3, range: [0, 360]}
  kla4: {value: 240 1/d, label: kLa of tank 4, range: [0, 360]}
  carbon_flow: {value: 0 m3/d, label: Carbon dose, range: [0, 5], note: into tank 1}
  carbon_strength: {value: 400 kg COD/m3, label: Strength of the carbon, range: [10, 1700]}
  do_setpoint: {value: 2 g O2/m3, label: DO set point, range: [0.3, 4]}
  nitrate_setpoint: {value: 1 g N/m3, label: Nitrate set point, range: [0.2, 5]}
  fixed_kla5: {value: 84 1/d, label: Fixed kLa of tank 5, range: [0, 360], note: in open loop}
  fixed_recycle: {value: 55338 m3/d, label: Fixed internal recycle, range: [0, 92230], note: in open loop}
  flow_swing: {value: 0.25, label: Daily swing of the flow, range: [0, 0.7], mark: assumed}
  strength_swing: {value: 0.15, label: Daily swing of the strength, range: [0, 0.7], mark: assumed}
  load_factor: {value: 1, label: Load factor, range: [0, 3]}
  rain: {value: 0 %, label: Rainwater against the sewage flow, range: [0, 300]}

# `started` is 0 while the steady state is sought, so that state belongs to the constant influent.
signals:
  daily_wave:
    {label: Daily wave, value: started * (sin(2 * pi * (day - 0.35 d) / 1 d) + 0.4 * sin(4 * pi * (day - 0.3 d) / 1 d))}
  strength: {label: Strength of the influent, value: load_factor * (1 + strength_swing * daily_wave) / (1 + rain)}

influents:
  influent:
    label: Influent
    to: tank1
    flow: inflow * (1 + flow_swing * daily_wave) * (1 + rain)
    concentrations:
      S_I: 30 / (1 + rain)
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
    label: Tank 1
    type: tank
    volume: 1000 m3
    to: tank2
    doses: {S_S: carbon_flow * carbon_strength}
    initial: &sludge  # near the steady state, which shortens the search for it
      {S_I: 30, S_S: 1, X_I: 1149, X_S: 64, X_BH: 2556, X_BA: 149, X_P: 450, S_O: 0.5, S_NO: 8, S_NH: 4,
       S_ND: 0.8, X_ND: 4.4, S_ALK: 4.5}
  tank2: {label: Tank 2, type: tank, volume: 1000 m3, to: tank3, initial: *sludge}
  tank3: {label: Tank 3, type: tank, volume: 1333 m3, to: tank4, initial: *sludge, kla: kla3}
  tank4: {label: Tank 4, type: tank, volume: 1333 m3, to: tank5, initial: *sludge, kla: kla4}
  tank5:
    label: Tank 5
    type: tank
    volume: 1333 m3
    to: settler
    initial: *sludge
    kla: aeration
    branches:
      recycle: {label: Internal recycle, to: tank1, flow: recirculation}
  settler:
    label: Settler
    type: settler
    area: 1500 m2
    depth: 4 m
    layers: 10
    feed_layer: 5  # from the top
    composition: feed  # as the benchmark has it
    to: effluent
    branches:
      sludge: {label: Return sludge, to: tank1, flow: return_flow}
      waste: {label: Waste sludge, flow: waste_flow}
    initial_solids: [12.5, 18.1, 29.5, 69, 356, 356, 356, 356, 356, 6394]
  effluent: {label: Effluent, type: outlet}

# The benchmark's two default loops, which run in the PLC.
loops:
  aeration:
    label: Aeration of tank 5
    error: DO - do5
    gain: 25 1/d/(g/m3)
    Ti: 0.002 d
    Tt: 0.001 d
    bias: 144
    unit: 1/d
    limits: [0, 360]
    response_time: 4 min
    response_order: 2
  recirculation:
    label: Recycle pump
    error: NO3 - no2
    gain: 10000 m3/d/(g/m3)
    Ti: 0.025 d
    Tt: 0.015 d
    bias: 18500
    unit: m3/d
    limits: [0, 92230]
    response_time: 3.316 min  # a time constant of 0.001 d

# A sensor's tag is its name, unless you give `tag:`. The last two are assumed.
sensors:
  do5: {label: Oxygen probe in tank 5, measures: tank5.S_O, preset: bsm1-A, unit: g O2/m3, range: [0, 10]}
  no2: {label: Nitrate probe in tank 2, measures: tank2.S_NO, preset: bsm1-B0, unit: g N/m3, range: [0, 20]}
  nh5: {label: Ammonium probe in tank 5, measures: tank5.S_NH, preset: bsm1-B0, unit: g N/m3, range: [0, 20]}
  tss5: {label: Solids probe in tank 5, measures: tank5.TSS, preset: bsm1-A, unit: g/m3, range: [0, 10000]}

# The set points that the twin may move. Their limits are assumed.
actuators:
  DO: {label: DO target in tank 5, type: setpoint, unit: g O2/m3, request: do_setpoint, fallback: 2, limits: [0.3, 4]}
  NO3:
    {label: Nitrate target in tank 2, type: setpoint, unit: g N/m3, request: nitrate_setpoint, fallback: 1,
     limits: [0.2, 5]}

# The benchmark's criteria. Effluent means are weighted by flow.
kpis:
  eqi:
    label: Effluent quality index
    value: >-
      mean(effluent.flow * (2 * effluent.TSS + effluent.COD + 30 * effluent.TKN + 10 * effluent.S_NO
      + 2 * effluent.BOD5))
    unit: kg/d
  iqi:
    label: Influent quality index
    value: >-
      mean(influent.flow * (2 * influent.TSS + influent.COD + 30 * influent.TKN + 10 * influent.S_NO
      + 2 * 0.65 / 0.25 * influent.BOD5))
    unit: kg/d
  oci:  # an index, which adds kWh/d to kg/d
    label: Overall cost index
    value: >-
      (aeration_energy + pumping_energy + mixing_energy) / 1 kWh/d
      + (5 * sludge_production + 3 * carbon_cod) / 1 kg/d
  effluent_nh4:
    {label: Mean effluent ammonium, value: total(effluent.flow * effluent.S_NH) / total(effluent.flow), unit: g N/m3}
  effluent_no3:
    {label: Mean effluent nitrate, value: total(effluent.flow * effluent.S_NO) / total(effluent.flow), unit: g N/m3}
  effluent_tn:
    {label: Mean effluent total nitrogen, value: total(effluent.flow * effluent.TN) / total(effluent.flow),
     unit: g N/m3}
  effluent_cod:
    {label: Mean effluent COD, value: total(effluent.flow * effluent.COD) / total(effluent.flow), unit: g COD/m3}
  effluent_bod5:
    {label: Mean effluent BOD₅, value: total(effluent.flow * effluent.BOD5) / total(effluent.flow), unit: g/m3}
  effluent_tss:
    {label: Mean effluent solids, value: total(effluent.flow * effluent.TSS) / total(effluent.flow), unit: g/m3}
  aeration_energy:
    label: Aeration energy
    value: >-
      O2_sat / 1800 g/kWh * mean(tank1.volume * tank1.kla + tank2.volume * tank2.kla + tank3.volume * tank3.kla
      + tank4.volume * tank4.kla + tank5.volume * tank5.kla)
    unit: kWh/d
  pumping_energy:
    label: Pumping energy
    value: >-
      mean(0.004 kWh/m3 * tank5.recycle.flow + 0.008 kWh/m3 * settler.sludge.flow
      + 0.05 kWh/m3 * settler.waste.flow)
    unit: kWh/d
  mixing_energy:
    label: Mixing energy
    value: >-
      0.005 kW/m3 * mean(tank1.volume * (tank1.kla < 20 1/d) + tank2.volume * (tank2.kla < 20 1/d)
      + tank3.volume * (tank3.kla < 20 1/d) + tank4.volume * (tank4.kla < 20 1/d)
      + tank5.volume * (tank5.kla < 20 1/d))
    unit: kWh/d
  sludge_production:
    label: Sludge production
    value: >-
      (total(settler.waste.flow * settler.waste.TSS) + change(settler.held.TSS + tank1.volume * tank1.TSS
      + tank2.volume * tank2.TSS + tank3.volume * tank3.TSS + tank4.volume * tank4.TSS
      + tank5.volume * tank5.TSS)) / total(1)
    unit: kg/d
  carbon_cod: {label: Carbon used, value: mean(carbon_flow * carbon_strength), unit: kg COD/d}
  nh4_violation_days: {label: Time over the ammonium limit, value: time_when(effluent.S_NH > 4 g/m3), unit: d}
  tn_violation_days: {label: Time over the nitrogen limit, value: time_when(effluent.TN > 18 g/m3), unit: d}
  cod_violation_days: {label: Time over the COD limit, value: time_when(effluent.COD > 100 g/m3), unit: d}
  bod5_violation_days: {label: Time over the BOD₅ limit, value: time_when(effluent.BOD5 > 10 g/m3), unit: d}
  tss_violation_days: {label: Time over the solids limit, value: time_when(effluent.TSS > 30 g/m3), unit: d}

scenarios:
  closed-loop: {}
  open-loop:
    loops: {}
    sensors: {}
    actuators: {}
    units.tank5.kla: fixed_kla5
    units.tank5.branches.recycle.flow: fixed_recycle
  mismatch:
    label: Plant unlike the model
    truth: {mu_A: 0.9 * mu_A, mu_H: 0.85 * mu_H, inflow: 1.1 * inflow}

forecast:  # the benchmark's effluent limits
  horizon: 24 h
  interval: 1 h
  limits:
    ammonium: {label: Effluent ammonium, signal: effluent.S_NH, at_most: 4}
    nitrogen: {label: Effluent total nitrogen, signal: effluent.TN, at_most: 18}
    cod: {label: Effluent COD, signal: effluent.COD, at_most: 100}
    bod: {label: Effluent BOD₅, signal: effluent.BOD5, at_most: 10}
    solids: {label: Effluent solids, signal: effluent.TSS, at_most: 30}
  questions:
    rain:
      label: Rain
      lasts: 6 h
      fields: {extra: {value: 100 %, label: Extra flow, range: [0, 300]}}
      set: {rain: extra}
    load_peak:
      label: Load peak
      lasts: 6 h
      fields: {extra: {value: 30 %, label: Extra load, range: [0, 200]}}
      scale: {load_factor: 1 + extra}

alarms:  # assumed
  ammonium:
    {label: High effluent ammonium, signal: effluent.S_NH, above: 4, deadband: 0.5, delay: 1 h,
     advice: Raise the DO set point.}
  solids:
    {label: High effluent solids, signal: effluent.TSS, above: 30, deadband: 3, priority: high,
     advice: Check the sludge blanket.}

console:
  results: [effluent_nh4, effluent_tn, aeration_energy, oci]
  knobs: [do_setpoint, nitrate_setpoint]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 45 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
