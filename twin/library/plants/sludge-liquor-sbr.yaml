format: 2
name: sludge-liquor-sbr
label: Sludge-liquor SBR
description: An SBR for digester liquor, with ethanol dosed for nitrogen removal and little N2O
source: >-
  Slottshagen, Norrköping, after Lindblom, Arnell and Jeppsson (2015), Svenskt Vatten Utveckling project
  11-106. The controllers, sensors and prices are assumed. The N2O that later dosing saves is a model result,
  and was never confirmed at the plant.
model: asmn-n2o  # bundled, or the path of your own model file
tick: 5 min      # how often the controllers act
demo_speed: 2400
currency: EUR
temperature: 30.3 °C
pH: ph

# Published unless marked; the ranges are assumed. --set overrides these, and the model's parameters too.
parameters:
  ph: {value: 7.2, label: Assumed pH, range: [5.5, 9], mark: assumed}
  srt: {value: 15 d, label: Sludge age, range: [3, 60]}
  do_setpoint: {value: 2 g/m3, label: DO set point, range: [0.3, 5]}
  load_factor: {value: 1, label: Nitrogen load factor, range: [0.2, 3]}
  pace: {value: 1, label: Cycle length factor, range: [0.25, 3], note: scales every phase and the fill}
  ethanol_strength: {value: 1460 kg COD/m3, label: Strength of the ethanol, range: [100, 1700]}

  # The plant's own schedule, which the PLC falls back on.
  recipe_dose_cod: {value: 230 kg, label: Recipe's ethanol dose, range: [0, 400], mark: fitted}
  recipe_start: {value: 1.5 h, label: Recipe's start of dosing, range: [0, 3.5]}
  recipe_duration: {value: 1 h, label: Recipe's dosing time, range: [0.05, 3.5]}

  # The schedule that the twin sends in the fixed-dose scenarios.
  ethanol_dose_cod: {value: 230 kg, label: Scheduled ethanol dose, range: [0, 400], mark: fitted}
  ethanol_start: {value: 1.5 h, label: Scheduled start of dosing, range: [0, 3.5]}
  ethanol_duration: {value: 1 h, label: Scheduled dosing time, range: [0.05, 3.5]}

  # The ethanol controller. All assumed.
  nox_target: {value: 10 g/m3, label: NOx target (as N), range: [0, 100]}
  n2o_target: {value: 0.1 g/m3, label: N₂O target (as N), range: [0, 2]}
  cod_per_nox: {value: 4.3 g COD/g N, label: Ethanol for NOx, range: [2, 10]}
  cod_per_load: {value: 3.4 g COD/g N, label: Ethanol for the nitrogen load, range: [1, 8]}
  trim_gain: {value: 1 kg/(g/m3), label: Gain of the dose trim, range: [0, 10]}
  gap_gain: {value: 0.15 h/(g/m3), label: Gain of the gap before the air, range: [0, 2]}
  pump_rate_cod: {value: 250 kg/h, label: Ethanol pump rate, range: [50, 400]}
  max_pump_rate_cod: {value: 400 kg/h, label: Highest ethanol pump rate, range: [50, 1000]}
  max_dose_cod: {value: 350 kg, label: Largest ethanol dose, range: [100, 400]}
  air_starts: {value: 3.5 h, label: Start of aeration, range: [1, 8]}

  # Prices in the file's currency, of a kg of COD, a kWh, a kg of N and a t of CO2e. All assumed.
  ethanol_price: {value: 0.40 1/kg, label: Ethanol price, range: [0, 20]}
  power_price: {value: 0.12 1/kWh, label: Electricity price, range: [0, 10]}
  nitrogen_price: {value: 3 1/kg, label: Price of discharged nitrogen, range: [0, 200]}
  carbon_price: {value: 100 1/t, label: Carbon price, range: [0, 10000]}
  n2o_gwp: {value: 298, label: Warming potential of N₂O, range: [200, 350], note: the report's warming potential}

signals:
  n_in: {label: Nitrogen load, value: liquor.flow * liquor.TN, unit: kg N/d}
  n2o_emission: {label: N₂O emission, value: reactor.stripped.S_N2O, unit: kg N/d}
  nitrifier_activity:  # the most that they could oxidise
    {label: Nitrifier activity, value: muA * reactor.X_AOB / YA, unit: g N/m3/d}

influents:
  liquor:
    label: Sludge liquor
    to: reactor
    flow: reactor.feed
    concentrations:  # the totals are published (COD 1070, N 1240); S_ND, S_IC and the solids are assumed
      S_I: 400
      S_S: 309
      S_NH: 1058 * load_factor
      S_NO2: 0.3
      S_NO3: 2.8
      S_ND: 154 * load_factor
      S_ALK: 85.2 * load_factor
      S_IC: max(82.309 * load_factor - 1.450, 0)  # from the alkalinity at pH 7.9
      X_I: 180.5
      X_S: 180.5
      X_ND: 24.9 * load_factor
  carbon: {label: Ethanol feed, to: reactor, flow: ethanol.flow, concentrations: {S_E: ethanol_strength}}

units:
  reactor:
    label: Reactor
    type: sbr
    minimum_volume: 890 m3  # assumed
    area: 151.7 m2
    sludge_age: srt
    kla: aeration
    phases:
      fill: {label: Filling, duration: pace * 2 h, fill: pace * 60 m3}
      anoxic: {label: Anoxic, duration: pace * 1.5 h}
      aerate: {label: Aeration, duration: pace * 3.5 h, air: true}
      settle: {label: Settling, duration: pace * 0.5 h}
      draw: {label: Decanting, duration: pace * 0.5 h, draw: true}
    # The PLC's step numbers. In any other step nothing is dosed.
    steps: {0: hold, 1: fill, 2: anoxic, 3: aerate, 4: settle, 5: draw, 9: abort}
    step_tag: Step
    cycle_tag: Cycle
    initial:  # the cyclic steady state of the plant's own schedule
      {S_I: 399, S_S: 1.49, S_NH: 1.47, S_NO2: 1.37, S_NO3: 145.4, S_NO: 0.032, S_N2O: 1.67, S_N2: 14.3,
       S_ND: 0.835, S_ALK: -0.56, S_IC: 0.418, X_I: 541.5, X_S: 41.1, X_H: 690.5, X_AOB: 141.5, X_NOB: 77.0,
       X_P: 1178.6, X_ND: 3.63}

# The PLC's own fast loop.
loops:
  aeration:
    label: Aeration
    error: do_setpoint - do
    gain: 100 1/d/(g/m3)
    Ti: 0.002 d
    Tt: 0.001 d
    unit: 1/d
    limits: [0, 900]
    integral: 300
    when: reactor.air
    restart: true

# A sensor's tag is its name, unless you give `tag:`.
sensors:
  nox: {label: NOx, measures: reactor.NOx, preset: nox-probe}
  n2o: {label: N₂O, measures: reactor.S_N2O, preset: n2o-probe}
  nh4: {label: Ammonium, measures: reactor.S_NH, preset: nh4-probe}
  do: {label: Dissolved oxygen, measures: reactor.S_O, preset: do-probe}
  pH: {label: pH, measures: reactor.pH, preset: ph-probe}
  level: {label: Level, measures: reactor.level, preset: level}
  kla: {label: Measured kLa, measures: reactor.kla, unit: 1/d, noise: 10}  # from the blowers' air flow
  cod: {label: COD of the liquor, measures: liquor.COD, preset: cod-lab}

actuators:
  ethanol:
    label: Ethanol dose
    type: dose
    unit: L
    limits: [0, max_dose_cod / ethanol_strength]
    max_flow: max_pump_rate_cod / ethanol_strength
    phases: [fill, anoxic]
    request: {amount: dose / ethanol_strength, start: start, duration: dose / pump_rate_cod}
    recipe:
      {amount: pace * recipe_dose_cod / ethanol_strength, start: pace * recipe_start, duration: pace * recipe_duration}
    fault_tag: ethanol.Fault
    local_tag: ethanol.Local

# Feed-forward from the NOx that the last cycle left, and feedback from the end of the anoxic phase:
# NOx trims the dose, and N2O moves the gap between the dose and the air.
controllers:
  left: {label: NOx left by the last cycle, at: settle, value: nox, initial: nox, unit: g N/m3}
  raw:
    label: Ethanol needed
    at: fill
    value: cod_per_nox * (left * 890 m3 - nox_target * (890 m3 + pace * 60 m3)) + trim
    fallback: cod_per_load * pace * 60 m3 * liquor.TN
    unit: kg
  dose: {label: Ethanol to dose, at: fill, value: raw, limits: [0, max_dose_cod], unit: kg}
  start: {label: Start of dosing, at: fill, value: "max(pace * air_starts - gap - dose / pump_rate_cod, 0)", unit: h}
  trim:
    label: Dose trim
    at: aerate
    when: dose == raw and known(left)
    value: trim + trim_gain * (nox - nox_target)
    initial: 0
    limits: [-200, 200]
    unit: kg
  gap:
    label: Gap before the air
    at: aerate
    when: nox > 3 g/m3
    value: gap - gap_gain * (n2o - n2o_target)
    initial: 0.25
    fallback: 0.25
    limits: [0.15, 0.6]
    unit: h

kpis:
  n2o_percent: {label: N₂O emission factor, over: cycle, value: total(n2o_emission) / total(n_in), unit: "%"}
  n_removal_percent:
    {label: Nitrogen removal, over: cycle, value: 1 - total(reactor.out.flow * reactor.out.soluble_N) / total(n_in),
     unit: "%"}
  n2o_kg: {label: N₂O emitted, over: cycle, value: total(n2o_emission), unit: kg N}
  n2o_peak: {label: Peak N₂O emission, over: cycle, value: max(n2o_emission), unit: kg N/d}
  co2e_kg: {label: N₂O as CO₂ equivalents, over: cycle, value: n2o_gwp * 44 / 28 * n2o_kg, unit: kg CO2e}
  ethanol_cod_kg: {label: Ethanol used as COD, over: cycle, value: total(ethanol.flow) * ethanol_strength, unit: kg COD}
  ethanol_litres: {label: Ethanol used, over: cycle, value: total(ethanol.flow), unit: L}
  oxygen_kg: {label: Oxygen supplied, over: cycle, value: total(reactor.oxygen_transfer), unit: kg O2}
  energy_kwh:
    {label: Aeration energy, over: cycle, value: O2_sat * total(reactor.kla * reactor.volume) / 1800 g/kWh, unit: kWh}
  cost:
    label: Operating cost
    over: cycle
    value: >-
      ethanol_price * ethanol_cod_kg + power_price * energy_kwh
      + nitrogen_price * total(reactor.out.flow * reactor.out.soluble_N)
      + carbon_price * (co2e_kg + n2o_gwp * 44 / 28 * total(reactor.out.flow * reactor.out.S_N2O))

# The ensemble filter. A deviation in % is relative.
tracking:
  members: 64
  estimate:
    muA: &rate {spread: 25 %, walk: 4 %, per: 8 h}
    fD: *rate
    muH: *rate
    eta5: *rate
    load_factor: {spread: 25 %, walk: 5 %, per: 8 h}
    X_H: &biomass {spread: 20 %, walk: 2 %, per: 8 h}
    X_AOB: *biomass
    X_NOB: *biomass
    S_NH: &nitrogen {spread: 20 %, walk: 0.7, per: 1 h, fades_below: 5}
    S_NO3: *nitrogen
    S_N2O: {spread: 20 %, walk: 10 %, per: 1 h}
    S_NO2: {spread: 20 %}
    S_ND: {}
    kpi.n2o_kg: {}  # the probe shows a burst only when it is over, so the cycle's emission is corrected too
  sensors:
    nox: {estimate_within: 5}  # the dose may rest on the estimate while it is this sure
    nh4: {offset: {walk: 0.1}, drift_limit: 1}
    level: {model_error: 0, offset: {walk: 0.01}, drift_limit: 0.05}
  lab: {reactor.TSS: {noise: 5 %}, reactor.S_NO2: {noise: 0.2}}

# The cheapest steady schedule. The limits are assumed.
optimize:
  scenario: limited-dose
  minimize: cost
  vary: {ethanol_dose_cod: [100, 350], ethanol_start: [0, 3.25], ethanol_duration: [0.25, 3.5]}
  limits:
    n_removal_percent: {at_least: 90}
    nh4_left: {at_most: 10}
    pump_rate: {at_most: 400}
    dose_ends: {at_most: 3.5}
  for: 70 d  # long enough to settle, and quicker than a search for each steady cycle
  candidates: 48
  rounds: 8
  plot: [ethanol_cod_kg, n2o_percent, n_removal_percent, cost]

# For `twin report`. The uncertainty and the limit are assumed.
report:
  n2o_measured: {probe: n2o, kla: kla, level: level, uncertainty: 20 %}
  limits: {nh4: {at_most: 10, during: [settle, draw]}}

scenarios:
  controlled: {label: Controlled dose}
  fixed-dose:
    controllers: {}
    actuators.ethanol.request:
      {amount: ethanol_dose_cod / ethanol_strength, start: ethanol_start, duration: ethanol_duration}
  limited-dose:  # with the KPIs on which a schedule has limits
    label: Fixed dose with limits
    include: fixed-dose
    kpis.nh4_left: &nh4_left
      label: Ammonium left
      over: cycle
      value: total(reactor.S_NH * reactor.phase.settle) / total(reactor.phase.settle)
      unit: g N/m3
    kpis.pump_rate: {label: Pump rate needed, over: cycle, value: ethanol_dose_cod / ethanol_duration, unit: kg COD/h}
    kpis.dose_ends: {label: End of dosing, over: cycle, value: ethanol_start + ethanol_duration, unit: h}
  late-dose: {include: fixed-dose, parameters.ethanol_start: 2.5 h}
  short-cycle:
    include: fixed-dose
    parameters: {pace: 0.5, ethanol_dose_cod: 115 kg, ethanol_start: 1.25 h, ethanol_duration: 0.5 h}
  computed-ph:
    label: Computed pH
    pH: computed
    units.reactor.initial.S_NH: 3.96
    units.reactor.initial.S_NO2: 4.46
    units.reactor.initial.S_NO3: 129.7
    units.reactor.initial.S_N2O: 3.16
    units.reactor.initial.S_ALK: 0.523
    units.reactor.initial.X_NOB: 74.6
  # Each cycle's dose is planned on the model. With no plan, the controllers above act. All assumed.
  scheduled:
    label: Scheduled dose
    demo_speed: 600
    parameters:
      nox_left_price: {value: 2 1/kg, label: Price of NOx left in the reactor, range: [0, 200]}
      nh4_left_price: {value: 6 1/kg, label: Price of ammonium left in the reactor, range: [0, 200]}
    controllers.dose.value: ethanol_dose_cod if planned else raw
    controllers.start.value: ethanol_start if planned else max(pace * air_starts - gap - dose / pump_rate_cod, 0)
    controllers.trim.when: dose == raw and known(left) and not planned
    controllers.gap.when: nox > 3 g/m3 and not planned
    actuators.ethanol.request.duration: ethanol_duration if planned else dose / pump_rate_cod
    kpis.nh4_left: *nh4_left
    scheduler:
      at: settle
      vary: {ethanol_dose_cod: [100, 350], ethanol_start: [0, 3.25], ethanol_duration: [0.25, 3.5]}
      minimize: cost
      horizon: 16 h  # over one cycle an excess of ethanol can look cheap, and cost more in the next
      members: 4
      terminal_cost: >-
        reactor.volume * (nox_left_price * reactor.NOx + nh4_left_price * reactor.S_NH
        + carbon_price * n2o_gwp * 44 / 28 * reactor.S_N2O)
      limits:
        n_removal_percent: {at_least: 90, penalty: 50}
        nh4_left: {at_most: 10, penalty: 20}
        pump_load:
          {label: Pump load, value: ethanol_dose_cod / ethanol_duration / max_pump_rate_cod, unit: "%", at_most: 100}
        dose_ends:
          {label: Anoxic time used, value: (ethanol_start + ethanol_duration) / (pace * air_starts), unit: "%",
           at_most: 100}
      max_error: {nox: 20, nh4: 20}
      show: [ethanol_cod_kg, n2o_percent]
  scheduled-do:  # the twin also requests the set point of the PLC's oxygen loop
    label: Scheduled dose and DO
    include: scheduled
    parameters.planned_do: {value: 2 g/m3, label: Planned DO set point, range: [0.3, 5]}
    actuators.do_target:
      {label: DO target, type: setpoint, unit: g/m3, request: planned_do if planned else do_setpoint,
       fallback: do_setpoint, limits: [0.5, 3]}
    loops.aeration.error: do_target - do
    scheduler.vary.planned_do: [0.5, 3]
  layered: {label: Settling in layers, units.reactor.layers: {phases: [settle, draw]}}
  trial:  # in `control`, the recipe and the twin take turns
    {label: Trial against the recipe, trial: {block: 3 d, wash_in: 1 d}}
  mismatch:
    label: Plant unlike the model
    truth: {muA: 0.8 * muA, fD: 1.3 * fD, muH: 0.85 * muH, eta5: 0.7 * eta5, load_factor: 1.15 * load_factor}
  demo:  # for `twin demo --history`: nearer to the model, with the recipe's store of nitrate worked off
    label: Plant of the demo
    demo_speed: 600
    truth: {muA: 0.9 * muA, fD: 1.2 * fD, load_factor: 1.05 * load_factor}
    units.reactor.initial.S_NO3: 80
    sensors.n2o.range: [0, 20]  # the peaks come close to the 10 of the usual probe

forecast:  # the limits are assumed
  horizon: 24 h
  interval: 30 min
  limits:
    ammonium: {label: Ammonium, signal: reactor.S_NH, at_most: 10, during: draw}
    removal: {label: Nitrogen removal, signal: n_removal_percent, at_least: 85}
    emission: {label: N₂O emission factor, signal: n2o_percent, at_most: 8}
  questions:
    pump_out: {label: Ethanol pump out, lasts: 8 h, without: [ethanol]}
    load_peak:
      label: Load peak
      lasts: 8 h
      fields: {extra: {value: 30 %, label: Extra load, range: [0, 200]}}
      scale: {load_factor: 1 + extra}

alarms:  # assumed
  ammonium:
    {label: High ammonium, signal: nh4, above: 10, deadband: 2, during: settle,
     advice: "Check the blowers, the DO probe and the pH."}
  low_ph: {label: Low pH, signal: pH, below: 6.3, deadband: 0.1, delay: 10 min, priority: high, advice: Add alkalinity.}
  emission:
    {label: High N₂O emission, signal: n2o_percent, above: 12, deadband: 1,
     advice: "Check that ethanol lasts until the air starts."}

console:
  highest_mode: advise  # the most that an operator may choose there
  results: [n2o_percent, n_removal_percent, ethanol_litres, cost]
  knobs: [nox_target, n2o_target, do_setpoint, max_dose_cod, ethanol_price, carbon_price]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 15 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
