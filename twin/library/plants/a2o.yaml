format: 2
name: a2o
label: A²O plant with ferric dosing
description: Biological phosphorus removal in seven tanks, with ferric dosed on the inflow and a phosphate analyser
source: >-
  The tanks, the settler and the mean influent are those of the ASM2d plant in QSD-Group/EXPOsan, which is BSM1 with
  two anaerobic tanks ahead of it. The daily load, the ferric and its control are assumed, and have run on no plant.
model: asm2d
tick: 15 min
start: steady
temperature: 15 °C
demo_speed: 1800
numerics: {atol: 1.0e-5}

# Published unless marked; the ranges are assumed. The model's parameters can be overridden here too.
parameters:
  inflow: {value: 18446 m3/d, label: Mean inflow, range: [2000, 80000]}
  feed_po4: {value: 9.01 g P/m3, label: Mean phosphate in the influent, range: [1, 30]}
  return_flow: {value: 18446 m3/d, label: Return pump flow, range: [0, 80000]}
  recycle_flow: {value: 55338 m3/d, label: Nitrate recycle pump flow, range: [0, 92230]}
  waste_flow: {value: 385 m3/d, label: Wasting pump flow, range: [0, 3000]}
  aeration: {value: 240 1/d, label: kLa of the aerated tanks, range: [0, 360]}
  flow_swing: {value: 0.4, label: Daily swing of the flow, range: [0, 0.7], mark: assumed}
  strength_swing: {value: 0.3, label: Daily swing of the strength, range: [0, 0.7], mark: assumed}
  po4_setpoint: {value: 1.82 g P/m3, label: Phosphate set point, range: [0.3, 6], mark: assumed}
  iron_ratio: {value: 11 g/m3, label: Iron for each m³ of inflow, range: [0, 50], mark: assumed}
  night_share: {value: 0.9, label: Share of the iron that is moved to the night, range: [0, 1], mark: assumed}
  fixed_iron: {value: 240 kg/d, label: The PLC's fixed iron dose, range: [0, 900], mark: assumed}

# `started` is 0 while the steady state is sought, so that state belongs to the constant influent.
signals:
  daily_wave:
    {label: Daily wave, value: started * (sin(2 * pi * (day - 0.35 d) / 1 d) + 0.4 * sin(4 * pi * (day - 0.3 d) / 1 d))}
  strength: {label: Strength of the influent, value: 1 + strength_swing * daily_wave}
  # Phosphate peaks in the morning, and the hydroxide must be in the sludge by then.
  dose_timing:
    label: Iron now over its daily mean
    value: 1 + started * night_share * (3 * (mod(day, 1 d) < 8 h) - 1)

influents:
  influent:
    label: Influent
    to: tank1
    flow: inflow * (1 + flow_swing * daily_wave)
    concentrations:
      S_F: 41.7 * strength
      S_A: 27.8 * strength
      S_I: 30
      S_NH4: 40.04 * strength
      S_PO4: feed_po4 * strength
      S_ALK: 7
      X_I: 51.2 * strength
      X_S: 202.32 * strength
      X_H: 28.17 * strength

units:
  tank1: {label: Anaerobic 1, type: tank, volume: 1000 m3, to: tank2}
  tank2: {label: Anaerobic 2, type: tank, volume: 1000 m3, to: tank3}
  tank3: {label: Anoxic 1, type: tank, volume: 1000 m3, to: tank4}
  tank4: {label: Anoxic 2, type: tank, volume: 1000 m3, to: tank5}
  tank5: {label: Aerobic 1, type: tank, volume: 1333 m3, to: tank6, kla: aeration}
  tank6: {label: Aerobic 2, type: tank, volume: 1333 m3, to: tank7, kla: aeration}
  tank7:
    label: Aerobic 3
    type: tank
    volume: 1333 m3
    to: settler
    kla: aeration
    doses: {S_Me: iron}
    branches:
      recycle: {label: Nitrate recycle, to: tank3, flow: recycle_flow}
  settler:
    label: Settler
    type: settler
    area: 1500 m2
    depth: 4 m
    feed_layer: 5  # from the top
    to: effluent
    branches:
      sludge: {label: Return sludge, to: tank1, flow: return_flow}
      waste: {label: Waste sludge, flow: waste_flow}
  effluent: {label: Effluent, type: outlet}

# A sensor's tag is its name, unless you give `tag:`. All are assumed.
sensors:
  po4: {label: Phosphate analyser, measures: tank7.S_PO4, preset: po4-analyser}
  flow: {label: Inflow meter, measures: influent.flow, preset: flow-meter, hold: 1 h}
  nh4: {label: Ammonium probe, measures: tank7.S_NH4, preset: bsm1-B0, unit: g N/m3, range: [0, 40]}
  tss: {label: Solids probe, measures: tank7.TSS, preset: bsm1-A, unit: g/m3, range: [0, 8000]}

controllers:  # assumed
  daily_flow: {label: Inflow of the last day, value: flow, smooth: 1 d, fallback: inflow, unit: m3/d}
  daily_iron:
    label: Iron wanted in a day
    pi: {error: po4 - po4_setpoint, gain: 350 kg/d/(g/m3), Ti: 3 d, bias: iron_ratio * daily_flow}
    unit: kg/d
    limits: [0, 500]

actuators:
  iron:
    label: Iron dose
    type: setpoint
    unit: kg/d
    request: daily_iron * dose_timing  # outside the PI, whose integral would take it up at a hand-over
    fallback: fixed_iron
    limits: [0, 1500]

kpis:  # effluent means are weighted by flow
  iron_used: {label: Iron used, over: day, value: total(iron), unit: kg}
  peak_po4: {label: Highest effluent phosphate, over: day, value: max(effluent.S_PO4), unit: g P/m3}
  effluent_tp:
    {label: Mean effluent total phosphorus, over: day,
     value: total(effluent.flow * effluent.TP) / total(effluent.flow), unit: g P/m3}
  effluent_tn:
    {label: Mean effluent total nitrogen, over: day,
     value: total(effluent.flow * effluent.TN) / total(effluent.flow), unit: g N/m3}
  srt: {label: Sludge age, over: day, value: total(tank1.sludge_mass) / total(tank1.sludge_loss), unit: d}

tracking:  # assumed
  members: 32
  model_error: 5 %
  estimate:
    feed_po4: {spread: 8 %, walk: 2 %}
    k_PRE: {spread: 15 %, walk: 2 %}
    mu_AUT: {spread: 10 %, walk: 2 %}
    X_MeOH: {spread: 15 %, walk: 3 %}
    X_AUT: {spread: 10 %, walk: 2 %}
    X_I: {spread: 15 %, walk: 2 %}
  sensors:
    flow: {assimilate: false}

forecast:  # the limit is assumed
  horizon: 24 h
  interval: 1 h
  limits:
    phosphate: {label: Effluent phosphate, signal: effluent.S_PO4, at_most: 2}

alarms:  # assumed
  phosphate:
    {label: High phosphate, signal: po4, above: 2.5, deadband: 0.3, delay: 1 h,
     advice: Check the dosing pump and the level in the ferric tank.}
  sludge_age:
    {label: Low sludge age, signal: tank1.SRT, below: 5, deadband: 0.5, delay: 1 d,
     advice: "Waste less, or the nitrifiers will wash out."}

console:
  results: [effluent_tp, effluent_tn, iron_used, srt]
  knobs: [po4_setpoint, iron_ratio, night_share]

scenarios:
  ferric-control: {label: Ferric on the inflow and the analyser}
  reference:
    label: The reference plant, with a constant load and no metal
    sensors: {}
    controllers: {}
    actuators: {}
    alarms.phosphate: null
    console: {}
    tracking: {}
    units.tank7.doses: {}
    units.settler.composition: feed  # as it has; under a daily load, this would not conserve the iron
    kpis.iron_used: null
    parameters:  # its rates at 15 °C as it rounds them, in place of the temperature factors
      {K_h: 2.46, mu_H: 4.23, q_fe: 2.11, b_H: 0.28, q_PHA: 2.46, q_PP: 1.23, mu_PAO: 0.82, b_PAO: 0.14, b_PP: 0.14,
       b_PHA: 0.14, mu_AUT: 0.61, b_AUT: 0.09, theta_K_h: 1, theta_mu_H: 1, theta_b_H: 1, theta_mu_PAO: 1,
       theta_b_PAO: 1, theta_mu_AUT: 1, theta_b_AUT: 1, flow_swing: 0, strength_swing: 0}
  fixed-dose:
    label: The PLC's fixed dose
    controllers: {}
    actuators.iron.request: null
    console.knobs: [fixed_iron]
  mismatch:
    label: Plant unlike the model
    truth: {feed_po4: 1.05 * feed_po4, k_PRE: 0.9 * k_PRE, mu_AUT: 1.1 * mu_AUT}

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 45 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
