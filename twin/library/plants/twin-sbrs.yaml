format: 2
name: twin-sbrs
label: Twin SBRs
description: A test and a reference SBR on the same sewage, whose phases end on nitrate and ammonium
source: >-
  An assumed pilot, with the kinetics of Activated Sludge Model no. 1 (Henze et al. 1987). Sizes, load, sensors
  and settings are all assumed, and no real plant stands behind its results.
model: asm1
tick: 5 min
demo_speed: 2400
temperature: 14 °C

# All assumed.
parameters:
  srt: {value: 12 d, label: Sludge age, range: [4, 40]}
  load_factor: {value: 1, label: Load factor, range: [0.3, 2]}
  daily_swing: {value: 25 %, label: Daily swing of the load, range: [0, 50]}
  weekly_swing: {value: 15 %, label: Weekly swing of the load, range: [0, 40]}
  aeration_time: {value: 4 h, label: Fixed time of aeration, range: [1, 6]}
  nitrate_end: {value: 1 mg N/L, label: Nitrate that ends the anoxic phase, range: [0.3, 5]}

  # The PLC's own values, on which the reference runs and the test reactor falls back.
  usual_do: {value: 2 mg/L, label: Usual DO set point, range: [0.5, 4]}
  usual_ammonium_end: {value: 2 mg N/L, label: Usual ammonium that ends aeration, range: [0.5, 5]}

  # What the twin requests for the test reactor.
  trial_do: {value: 1.2 mg/L, label: DO set point on trial, range: [0.5, 3]}
  trial_ammonium_end: {value: 2 mg N/L, label: Ammonium threshold on trial, range: [0.5, 4]}

signals:
  strength:
    label: Strength of the sewage
    value: load_factor * (1 + daily_swing * sin(2 * pi * day / 1 d)) * (1 + weekly_swing * sin(2 * pi * day / 7 d))

influents:
  test_feed:
    label: Test feed
    to: test
    flow: test.feed
    lab: &sewage {COD: 420 * strength, TKN: 55 * strength, NH4: 40 * strength}
  reference_feed: {label: Reference feed, to: reference, flow: reference.feed, lab: *sewage}

units:
  test:
    label: Test reactor
    type: sbr
    minimum_volume: 7 m3
    area: 2.5 m2
    sludge_age: srt
    kla: test_air
    phases:
      fill: &fill {label: Filling, duration: 30 min, fill: 3 m3}
      anoxic:
        label: Anoxic
        duration: 1 h
        ends: {when: test_no3 < nitrate_end, earliest: 15 min, held_for: 10 min}
      aerate:
        label: Aeration
        duration: aeration_time
        air: true
        ends: {when: test_nh4 < test_end, earliest: 45 min, held_for: 10 min}
      settle: &settle {label: Settling, duration: 1 h}
      draw: &draw {label: Decanting, duration: 30 min, draw: true}
    cycle_tag: test.Cycle
    initial:  # the start of its steady cycle
      {S_I: 33, S_S: 0.72, X_I: 1662, X_S: 45, X_BH: 2993, X_BA: 179.5, X_P: 810.4,
       S_NO: 5.8, S_NH: 1.7, S_ND: 0.44, X_ND: 3.4, S_ALK: 3.9}
  reference:
    label: Reference reactor
    type: sbr
    minimum_volume: 7 m3
    area: 2.5 m2
    sludge_age: srt
    kla: reference_air
    phases:
      fill: *fill
      anoxic:
        label: Anoxic
        duration: 1 h
        ends: {when: reference_no3 < nitrate_end, earliest: 15 min, held_for: 10 min}
      aerate:
        label: Aeration
        duration: aeration_time
        air: true
        ends: {when: reference_nh4 < usual_ammonium_end, earliest: 45 min, held_for: 10 min}
      settle: *settle
      draw: *draw
    cycle_tag: reference.Cycle
    initial:  # the start of its steady cycle
      {S_I: 33, S_S: 0.74, X_I: 1806, X_S: 51, X_BH: 3256, X_BA: 195.9, X_P: 879.5,
       S_NO: 5.7, S_NH: 1.6, S_ND: 0.45, X_ND: 3.8, S_ALK: 3.8}

# The PLC's own fast loops.
loops:
  test_air: &air
    {label: Test aeration, error: test_do - test.S_O, when: test.air, gain: 100 1/d/(mg/L), Ti: 3 min, Tt: 1.5 min,
     unit: 1/d, limits: [0, 400]}
  reference_air: {<<: *air, label: Reference aeration, error: usual_do - reference.S_O, when: reference.air}

# By a doubt tag, the twin tells the PLC to end the phase on its fixed time.
sensors:
  test_nh4: &ammonium
    {label: Test ammonium, measures: test.S_NH, doubt_tag: test_nh4.Doubt, preset: nh4-probe, range: [0, 50],
     noise: 0.1, detection_limit: 0.1}
  reference_nh4: {<<: *ammonium, label: Reference ammonium, measures: reference.S_NH, doubt_tag: reference_nh4.Doubt}
  test_no3: &nitrate
    {label: Test nitrate, measures: test.S_NO, doubt_tag: test_no3.Doubt, preset: nox-probe, range: [0, 50],
     noise: 0.1, detection_limit: 0.1}
  reference_no3: {<<: *nitrate, label: Reference nitrate, measures: reference.S_NO, doubt_tag: reference_no3.Doubt}

actuators:
  test_do: {label: Test DO set point, type: setpoint, unit: mg/L, request: trial_do, fallback: usual_do, limits: [0.5, 3]}
  test_end:
    {label: Test ammonium threshold, type: setpoint, unit: mg N/L, request: trial_ammonium_end,
     fallback: usual_ammonium_end, limits: [0.5, 5]}

# Cycles differ in length, so energy is counted for each m³ that was treated.
kpis:
  test_energy:
    {label: Test aeration energy, over: cycle, of: test, unit: kWh/m3,
     value: O2_sat * total(test.kla * test.volume) / 1800 g/kWh / total(test.feed)}
  reference_energy:
    {label: Reference aeration energy, over: cycle, of: reference, unit: kWh/m3,
     value: O2_sat * total(reference.kla * reference.volume) / 1800 g/kWh / total(reference.feed)}
  test_ammonium:
    {label: Test effluent ammonium, over: cycle, of: test, unit: mg N/L,
     value: total(test.out.flow * test.out.S_NH) / total(test.out.flow)}
  reference_ammonium:
    {label: Reference effluent ammonium, over: cycle, of: reference, unit: mg N/L,
     value: total(reference.out.flow * reference.out.S_NH) / total(reference.out.flow)}
  test_nitrogen:
    {label: Test effluent nitrogen, over: cycle, of: test, unit: mg N/L,
     value: total(test.out.flow * test.out.TN) / total(test.out.flow)}
  reference_nitrogen:
    {label: Reference effluent nitrogen, over: cycle, of: reference, unit: mg N/L,
     value: total(reference.out.flow * reference.out.TN) / total(reference.out.flow)}
  test_aerated: {label: Test aeration time, over: cycle, of: test, value: total(test.air), unit: min}
  reference_aerated: {label: Reference aeration time, over: cycle, of: reference, value: total(reference.air), unit: min}

tracking:
  members: 32
  estimate:
    mu_A: {spread: 20 %, walk: 3 %}
    load_factor: {spread: 15 %, walk: 10 %}
    X_BH: &biomass {spread: 10 %, walk: 2 %}
    X_BA: *biomass
    S_NH: &nitrogen {spread: 20 %, walk: 0.3, per: 1 h, fades_below: 2}
    S_NO: *nitrogen

report:
  lines:
    block: 12 h
    compare:
      energy: {label: Aeration energy, test: test_energy, reference: reference_energy}
      ammonium: {label: Effluent ammonium, test: test_ammonium, reference: reference_ammonium}
      nitrogen: {label: Effluent nitrogen, test: test_nitrogen, reference: reference_nitrogen}
      aerated: {label: Aeration time, test: test_aerated, reference: reference_aerated}

scenarios:
  low-do: {label: Low DO against the usual}
  fixed-reference:  # the lines differ only in how aeration ends
    label: Ammonium against the fixed time
    parameters.trial_do: 2 mg/L
    units.reference.phases.aerate.ends: null
  mismatch:
    label: Plant unlike the model
    truth: {mu_A: 0.85 * mu_A, load_factor: 1.1 * load_factor}

forecast:  # the limits are assumed
  horizon: 12 h
  interval: 30 min
  limits:
    test: {label: Test ammonium, signal: test.S_NH, at_most: 4, during: test.draw}
    reference: {label: Reference ammonium, signal: reference.S_NH, at_most: 4, during: reference.draw}

alarms:
  test: &alarm
    {label: High ammonium in the test reactor, signal: test_nh4, above: 4, deadband: 0.5, during: test.settle,
     advice: "Check the blower and the DO set point."}
  reference: {<<: *alarm, label: High ammonium in the reference, signal: reference_nh4, during: reference.settle}

console:
  highest_mode: advise
  knobs: [trial_do, trial_ammonium_end]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 15 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
