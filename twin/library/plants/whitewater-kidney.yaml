format: 2
name: whitewater-kidney
label: Whitewater kidney
description: Two carrier reactors on a paper mill's whitewater, with N and P dosed by feed-forward and feedback
source: >-
  Lars Carlsson (2004), master's thesis, Industrial Electrical Engineering and Automation, Lund University.
  The thesis gives the strategies and their set points but no gains, and all its figures are simulations.
  The gains, the pumps, the prices, the varying load and the strategy `best` are not from it.
model: asm1-nutrients  # bundled, or the path of your own model file
tick: 10 min           # how often the controllers act
demo_speed: 3000
currency: EUR

# Published unless marked; the ranges are assumed. "fitted" is to the six steady states of the thesis.
parameters:
  V: {value: 2000 m3, label: Volume of each reactor, range: [200, 20000], mark: fitted, note: each reactor}
  V_m: {value: 5000 m3, label: Water in the paper machine, range: [500, 50000], mark: assumed, note: the machine}
  KLa: {value: 360.16 1/d, label: Oxygen transfer (kLa), range: [20, 1500], mark: fitted}
  X_lim:
    {value: 13427 g COD/m3, label: Capacity of the carriers, range: [1000, 50000], mark: fitted,
     note: solids that the carriers hold}
  K_d: {value: 100 g COD/m3, label: Softness of that capacity, range: [1, 2000], mark: assumed}
  Q_loss: {value: 500 m3/d, label: Water lost with the paper, range: [0, 5000], mark: fitted}
  L_SS: {value: 12792 kg COD/d, label: Load of readily degradable COD, range: [0, 50000], mark: fitted}
  L_XS: {value: 345 kg COD/d, label: Load of slowly degradable COD, range: [0, 10000], mark: fitted}
  L_XI: {value: 433 kg COD/d, label: Load of inert solids, range: [0, 10000], mark: fitted}
  load_factor: {value: 1, label: COD load factor, range: [0, 3]}
  load_phase:
    {value: 0 d, label: Shift of the varying load, range: [-365, 365], note: shifts the sines of the varying load}

  cod_ref: {value: 4000 g COD/m3, label: COD set point, range: [1500, 8000]}
  N_ref: {value: 0.2 g N/m3, label: Ammonium set point, range: [0.02, 5]}
  P_ref: {value: 0.05 g P/m3, label: Phosphate set point, range: [0.005, 1]}
  k_N: {value: 0.22, label: kg N dosed per 100 kg COD, range: [0, 1], note: kg N per 100 kg COD}
  k_P: {value: 0.025, label: kg P dosed per 100 kg COD, range: [0, 0.15], note: kg P per 100 kg COD}
  step_feed_above:
    {value: 0.05 g P/m3, label: Phosphate that starts the step feed, range: [0, 1], note: phosphate in reactor 1}
  N_limit: {value: 0.3 g N/m3, label: Ammonium limit, range: [0.05, 10]}
  P_limit: {value: 0.1 g P/m3, label: Phosphate limit, range: [0.01, 5]}

  # Gains and pumps. All assumed.
  flow_gain: {value: 5 m3/d/(g/m3), label: Gain of the flow controller, range: [0, 50]}
  flow_Ti: {value: 3 d, label: Integral time of the flow, range: [0.1, 30]}
  N_gain: {value: 20 kg/d/(g/m3), label: Gain of the nitrogen controller, range: [0, 200]}
  P_gain: {value: 10 kg/d/(g/m3), label: Gain of the phosphorus controller, range: [0, 100]}
  dose_Ti:
    {value: 10 d, label: Integral time of the doses, range: [0.05, 100],
     note: "with feedback from reactor 2, 1 d makes the flow swing"}
  step_feed_gain: {value: 2000 m3/d/(g/m3), label: Gain of the step feed, range: [0, 20000]}
  N_max: {value: 200 kg N/d, label: Largest nitrogen dose, range: [70, 400]}
  P_max: {value: 30 kg P/d, label: Largest phosphorus dose, range: [8, 60]}
  cod_band:
    {value: 500 g COD/m3, label: COD band of the nutrient need, range: [50, 3000],
     note: in `best`; this far below cod_ref no nutrient is wanted}
  low_flow:
    {value: 6000 m3/d, label: Flow below which capacity is spare, range: [2000, 11000],
     note: in `best`; below it the kidney has capacity to spare}

  # A production stop. To announce one, set stop_at and stop_days; dosing then pauses around it.
  stop_at:
    {value: 1000000 d, label: Start of the production stop, range: [-1000000, 1000000],
     note: on the clock t; none is planned}
  stop_days: {value: 3 d, label: Length of the production stop, range: [0, 365]}
  stop_announced: {value: 1, label: Stop is announced, range: [0, 1], note: at 0 the stop comes as a surprise}
  pause_before: {value: 2 d, label: Dosing pause before a stop, range: [0, 14]}
  pause_after: {value: 3 d, label: Dosing pause after a stop, range: [0, 14]}

  # Prices in the file's currency. All assumed.
  N_price: {value: 1.0 1/kg, label: Nitrogen price, range: [0, 100]}
  P_price: {value: 3.5 1/kg, label: Phosphorus price, range: [0, 200]}

signals:
  load_shape: {label: Shape of the load, value: 1}
  production: {label: Production rate, value: 0 if stop_at <= t < stop_at + stop_days else load_factor * load_shape}
  paused:
    label: Dosing paused
    value: stop_announced and stop_days > 0 and stop_at - pause_before <= t < stop_at + stop_days + pause_after

influents:
  fresh_water: {label: Fresh water, to: machine, flow: Q_loss}

units:
  machine:  # what its branches leave is lost with the paper
    label: Paper machine
    type: tank
    volume: V_m
    reactions: false
    doses: {S_S: production * L_SS, X_S: production * L_XS, X_I: production * L_XI}
    branches:
      kidney: {label: Kidney feed, to: reactor1, flow: kidney_flow}
      bypass: {label: Bypass to reactor 2, to: reactor2, flow: step_feed}
    initial: {S_S: 4000, S_NH: 0.2, S_P: 0.03}  # the initial states are assumed
  reactor1:
    label: Reactor 1
    type: tank
    to: reactor2
    volume: V
    kla: KLa
    carriers: &carriers {solids: solids, capacity: X_lim, softness: K_d}
    doses: {S_NH: n_dose, S_P: p_dose}
    initial:
      {S_S: 3000, X_S: 100, X_BH: 2900, X_P: 6000, X_I: 4500, S_O: 0.4, S_NH: 3, S_ND: 0.5, X_ND: 5,
       S_P: 0.25, X_PD: 0.8, X_PE: 8}
  reactor2:
    label: Reactor 2
    type: tank
    to: filter
    volume: V
    kla: KLa
    carriers: *carriers
    initial:
      {S_S: 2500, X_S: 50, X_BH: 2100, X_P: 8000, X_I: 3500, S_O: 2.7, S_NH: 0.2, S_ND: 0.5, X_ND: 2.5,
       S_P: 0.03, X_PD: 0.3, X_PE: 2}
  filter: {label: Filter, type: separator, to: machine, removes: {solids: 1, S_O: 1}}  # fitted; the thesis says 90 %

# A sensor's tag is its name, unless you give `tag:`. Remove those that your strategy does not read.
sensors:
  cod: {label: Whitewater COD, measures: machine.S_S, preset: cod-analyser}
  nh4: {label: Ammonium after reactor 2, measures: reactor2.S_NH, preset: nh4-analyser}
  po4: {label: Phosphate after reactor 2, measures: reactor2.S_P, preset: po4-analyser}
  nh4_1: {label: Ammonium after reactor 1, measures: reactor1.S_NH, preset: nh4-analyser}
  po4_1: {label: Phosphate after reactor 1, measures: reactor1.S_P, preset: po4-analyser}

# The fallbacks are the PLC's own values, and give a steady state within both limits.
actuators:
  kidney_flow:
    {label: Flow to the kidney, type: setpoint, unit: m3/d, request: flow, fallback: 7900, limits: [2000, 11000],
     max_change: 1500, per: 10 min}
  step_feed:
    {label: Step feed, type: setpoint, unit: m3/d, request: bypass, fallback: 0, limits: [0, 3000], max_change: 1500,
     per: 10 min}
  n_dose:
    label: Nitrogen dose
    type: setpoint
    unit: kg N/d
    request: nitrogen
    fallback: 69.5
    limits: [0, N_max]
    max_change: 20
    per: 10 min
    minimum: 2  # less is given in pulses
    fault_tag: n_dose.Fault
    local_tag: n_dose.Local
    tags: {measured: n_dose.Measured}
  p_dose:
    label: Phosphorus dose
    type: setpoint
    unit: kg P/d
    request: phosphorus
    fallback: 7.9
    limits: [0, P_max]
    max_change: 3
    per: 10 min
    minimum: 0.3
    fault_tag: p_dose.Fault
    local_tag: p_dose.Local
    tags: {measured: p_dose.Measured}

# FF+FB2: the doses follow the COD that is sent to the kidney, and the treated water trims them.
controllers:
  machine_cod: {label: COD used for control, value: cod, unit: g COD/m3}
  flow:
    {label: Kidney flow wanted, pi: {error: machine_cod - cod_ref, gain: flow_gain, Ti: flow_Ti, integral: 5000},
     unit: m3/d}
  bypass: {label: Step feed wanted, value: 0, unit: m3/d}
  nitrogen:
    <<: &n_pump {label: Nitrogen wanted, when: not paused, otherwise: 0, unit: kg N/d}
    pi:
      error: N_ref - nh4
      gain: N_gain
      Ti: dose_Ti
      integral: 0
      bias: &ff_n min(N_max, k_N * flow * machine_cod / 100)
  phosphorus:
    <<: &p_pump {label: Phosphorus wanted, when: not paused, otherwise: 0, unit: kg P/d}
    pi:
      error: P_ref - po4
      gain: P_gain
      Ti: dose_Ti
      integral: 0
      bias: &ff_p min(P_max, k_P * flow * machine_cod / 100)

kpis:
  peak_nh4: {label: Peak ammonium, value: max(reactor2.S_NH), unit: g N/m3}
  peak_po4: {label: Peak phosphate, value: max(reactor2.S_P), unit: g P/m3}
  time_in_limits_percent:
    {label: Time within limits, value: mean(reactor2.S_NH <= N_limit and reactor2.S_P <= P_limit), unit: "%"}
  days_in_violation:
    {label: Time over a limit, value: time_when(reactor2.S_NH > N_limit or reactor2.S_P > P_limit), unit: d}
  min_cod: {label: Lowest COD, value: min(machine.S_S), unit: g COD/m3}
  mean_cod: {label: Mean COD, value: mean(machine.S_S), unit: g COD/m3}
  max_cod: {label: Highest COD, value: max(machine.S_S), unit: g COD/m3}
  n_dosed_kg: {label: Nitrogen dosed, value: total(n_dose), unit: kg N}
  p_dosed_kg: {label: Phosphorus dosed, value: total(p_dose), unit: kg P}
  chemical_cost: {label: Chemical cost, value: N_price * n_dosed_kg + P_price * p_dosed_kg}

report:
  limits: {nh4: {at_most: N_limit}, po4: {at_most: P_limit}}

# Take one strategy and any loads, in either order.
scenarios:
  ff-fb2: {label: Feed-forward with feedback from reactor 2}
  fb2:
    label: Feedback from reactor 2
    parameters: {N_ref: 0.4, P_ref: 0.08}
    controllers.nitrogen.pi: {error: N_ref - nh4, gain: N_gain, Ti: dose_Ti, integral: 70}
    controllers.phosphorus.pi: {error: P_ref - po4, gain: P_gain, Ti: dose_Ti, integral: 8}
  fb1:
    label: Feedback from reactor 1
    parameters: {N_ref: 3, P_ref: 0.25, N_gain: 10, dose_Ti: 0.3}
    controllers.nitrogen.pi: {error: N_ref - nh4_1, gain: N_gain, Ti: dose_Ti, integral: 70}
    controllers.phosphorus.pi: {error: P_ref - po4_1, gain: P_gain, Ti: dose_Ti, integral: 8}
  ff-fb1:
    label: Feed-forward with feedback from reactor 1
    parameters: {N_ref: 2.5, P_ref: 0.25, N_gain: 10, dose_Ti: 0.3}
    controllers.nitrogen.pi.error: N_ref - nh4_1
    controllers.phosphorus.pi.error: P_ref - po4_1
  p-only:
    label: Feedback on phosphorus alone
    controllers.nitrogen: {<<: *n_pump, value: *ff_n}
  ff:
    label: Feed-forward alone
    include: p-only
    controllers.phosphorus: {<<: *p_pump, value: *ff_p}
  step-feed:
    label: Feed-forward with step feed
    include: ff
    controllers.bypass: &step_feed
      {label: Step feed wanted, value: step_feed_gain * (po4_1 - step_feed_above), limits: [0, 3000], unit: m3/d}
  # Nutrients escape when the biomass outgrows the load and then starves. Falling COD and a low flow give
  # warning of that, so the set points of FF+FB1 fall with them, and the biomass shrinks in time.
  best:
    label: Set points that follow the need
    include: ff-fb1
    controllers.machine_cod.smooth: 4 h
    controllers.need:
      label: Need of nutrients
      value: (machine_cod - cod_ref) / cod_band + min(flow / low_flow, 1)
      limits: [0, 1.2]
      initial: 1
    controllers.nitrogen.pi.error: need * N_ref - nh4_1
    controllers.phosphorus.pi.error: need * P_ref - po4_1
  # Both doses are planned on the model. With no plan, FF+FB2 acts. All assumed.
  scheduled:
    label: Scheduled doses
    parameters:
      planned_N: {value: 69.5 kg N/d, label: Planned nitrogen dose, range: [0, 400]}
      planned_P: {value: 7.9 kg P/d, label: Planned phosphorus dose, range: [0, 60]}
      cod_left_price: {value: 0.05 1/kg, label: Price of COD left in the water, range: [0, 10]}
    controllers.nitrogen.when: not (paused or planned)
    controllers.nitrogen.otherwise: 0 if paused else planned_N
    controllers.phosphorus.when: not (paused or planned)
    controllers.phosphorus.otherwise: 0 if paused else planned_P
    tracking.estimate:  # a plan looks days ahead, so the filter has to find the load
      load_factor: {spread: 10 %, walk: 5 %}
      S_S: {spread: 5 %, walk: 1 %}
      S_NH: {spread: 10 %, walk: 10 %}
      S_P: {spread: 10 %, walk: 10 %}
      X_BH: {spread: 10 %, walk: 2 %}
    scheduler:
      every: 1 d
      lead: 1 h
      vary: {planned_N: [0, 130], planned_P: [0, 16]}
      minimize: chemical_cost
      horizon: 3 d  # over a single day, starving the biomass looks free
      terminal_cost: cod_left_price * (V_m * machine.S_S + V * (reactor1.S_S + reactor2.S_S))
      limits:  # a little inside N_limit and P_limit
        peak_nh4: {at_most: 0.25, penalty: 1000}
        peak_po4: {at_most: 0.08, penalty: 3000}
      members: 4
      max_error: {nh4: 0.5, po4: 0.2}
      show: [mean_cod]

  load-step:
    compare_for: 100 d
    warm_up: 100 d
    events: [{at: 10 d, set: {load_factor: 0.8 * load_factor}}]
  varying-load:  # a stand-in for the thesis's unpublished record, which falls to half between days 50 and 60
    compare_for: 120 d
    warm_up: 100 d
    signals.load_shape.value: >-
      (1 + 0.05 * sin(2 * pi * (t + load_phase) / 22 d) + 0.03 * sin(2 * pi * (t + load_phase) / 5 d))
      * (1 - 0.5 * max(0, 1 - abs(t - 55 d) / 5 d)) if started else 1
  stop:
    {label: Unannounced production stop, compare_for: 40 d, warm_up: 100 d,
     parameters: {stop_at: 10, stop_announced: 0}}
  stop-1: {label: Announced production stop, include: stop, parameters.stop_announced: 1}
  stop-2: {label: Announced stop with step feed, include: stop-1, controllers.bypass: *step_feed}
  mismatch:
    label: Plant unlike the model
    truth: {mu: 1.1 * mu, K_NH: 0.8 * K_NH, KLa: 1.05 * KLa, L_SS: 1.05 * L_SS}

forecast:
  horizon: 3 d
  interval: 2 h
  longest: 60 d
  limits:
    ammonium: {label: Ammonium in the treated water, signal: reactor2.S_NH, at_most: N_limit}
    phosphate: {label: Phosphate in the treated water, signal: reactor2.S_P, at_most: P_limit}
  questions:
    stop: {label: Production stop without warning, lasts: 2 d, scale: {load_factor: 0}}
    announced_stop:
      label: Announced production stop
      fields:
        notice: {value: 2 d, label: Notice, range: [0, 30]}
        length: {value: 3 d, label: Length, range: [0.1, 30]}
      set: {stop_at: t + notice, stop_days: length, stop_announced: 1}
    load_peak:
      label: Load peak
      lasts: 1 d
      fields: {extra: {value: 30 %, label: Extra load, range: [0, 200]}}
      scale: {load_factor: 1 + extra}

alarms:  # assumed
  ammonium:
    {label: High ammonium, signal: reactor2.S_NH, above: 2, deadband: 0.5, delay: 2 h, advice: Lower the nitrogen dose.}
  phosphate:
    {label: High phosphate, signal: reactor2.S_P, above: 0.5, deadband: 0.1, delay: 2 h,
     advice: Lower the phosphorus dose.}
  cod:
    {label: High COD, signal: machine.S_S, above: 5000, deadband: 200,
     advice: "Check the nutrient doses and the kidney's flow."}

console:
  results: [time_in_limits_percent, mean_cod, n_dosed_kg, chemical_cost]
  knobs: [cod_ref, N_ref, P_ref, k_N, k_P]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 30 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
