format: 2
name: pressure-sewer
label: Pressure sewer
description: A rising main, with nitrate dosed at the pump station against sulfide
source: >-
  The pipe, its biofilm and the design study are after a master's thesis in environmental engineering (Aalborg
  University, about 2007) on J. Vollertsen's anoxic WATS concept. The pump station, the length of the main, the
  inflow, the sensors and the controller are assumed. The model was verified only on a laboratory film at 25 °C.
model: anoxic-wats  # anoxic-wats-full has six free rates
tick: 1 min
demo_speed: 600
temperature: T
compare_for: 3 d

# Published unless marked; the ranges are assumed. The model's parameters, such as mu, can be set too.
parameters:
  T: {value: 15 °C, label: Sewage temperature, range: [0, 40], mark: assumed}
  d: {value: 0.2 m, label: Pipe diameter, range: [0.01, 2], note: the diameter of the bare pipe}
  L_F: {value: 0.005 m, label: Thickness of the film, range: [0.0001, 0.02], note: the film's thickness}
  X_F: {value: 3300 g COD/m3, label: Biomass in the film, range: [100, 50000]}
  D_SS: {value: 1.0e-4 m2/d, label: Diffusivity of substrate, range: [0.00001, 0.001]}
  D_NOx: {value: 1.64e-4 m2/d, label: Diffusivity of NOx, range: [0.00001, 0.001]}
  f_D:
    {value: 0.65, label: Diffusivity factor of the film, range: [0.1, 1],
     note: diffusivity in the film over that in water}
  inlet_SS: {value: 100 g COD/m3, label: Readily degradable COD in the sewage, range: [0, 2000]}
  inlet_XB:
    {value: 20 g COD/m3, label: Biomass in the sewage, range: [0, 500], mark: fitted,
     note: to the published design results}
  dose: {value: 21 g N/m3, label: Constant nitrate dose, range: [0, 200], note: where no controller sets it}

  # The main. All assumed.
  inlet_XS1: {value: 60 g COD/m3, label: Fast hydrolysable COD in the sewage, range: [0, 2000]}
  inlet_XS2: {value: 250 g COD/m3, label: Slowly hydrolysable COD in the sewage, range: [0, 2000]}
  length: {value: 1500 m, label: Length of the main, range: [10, 30000]}
  roughness: {value: 1 mm, label: Roughness of the wall, range: [0.001, 20]}
  mean_inflow: {value: 21 m3/h, label: Mean inflow, range: [0.5, 2000]}
  pump_flow: {value: 90 m3/h, label: Pump flow, range: [1, 5000]}
  start_volume: {value: 3 m3, label: Volume at which the pump starts, range: [0.1, 200]}
  strength:
    {value: 120 kg N/m3, label: Strength of the nitrate solution, range: [10, 300], note: of the nitrate solution}

  # The controller. All assumed.
  nox_setpoint: {value: 2.5 g N/m3, label: NOx set point, range: [0.2, 15]}
  K_i: {value: 0.03 m3/g, label: Gain of the feedback, range: [0, 0.5]}
  max_dose: {value: 40 g N/m3, label: Largest nitrate dose, range: [21, 100]}
  fallback_dose: {value: 21 g N/m3, label: PLC's own nitrate dose, range: [0, 100], note: the PLC's own}
  # What the sewage uses in 1 h at 20 °C, and how that grows. For another pipe, fit them by simulation.
  demand: {value: 3.0 g N/m3, label: Nitrate used in one hour, range: [0.1, 30], mark: fitted}
  demand_theta: {value: 1.08, label: Temperature factor of the demand, range: [1, 1.2], mark: fitted}
  demand_power: {value: 1.75, label: Exponent of the demand, range: [0.5, 3], mark: fitted}

signals:
  bore: {label: Open bore, value: d - 2 * L_F, unit: m}
  V: {label: Volume of the main, value: pi * bore^2 / 4 * length, unit: m3}
  velocity: {label: Speed of the water, value: pump_flow / (pi * bore^2 / 4), unit: m/s}  # while the pump runs
  reynolds: {label: Reynolds number, value: velocity * bore / 4 / 1e-6 m2/s}  # on the hydraulic radius
  # sqrt(2 / f) by Colebrook and White, in two passes from a guess of 12.
  friction_guess:
    {label: First guess of the friction,
     value: 6.4 - 2.45 * log(4 * roughness / bore + 4.7 * 12 / (reynolds * sqrt(2)))}
  friction:
    {label: Friction number,
     value: 6.4 - 2.45 * log(4 * roughness / bore + 4.7 * friction_guess / (reynolds * sqrt(2)))}
  wall_shear: {label: Wall shear, value: 1000 kg/m3 * (velocity / friction)^2, unit: Pa}

warnings:
  wall_shear:
    label: Low wall shear
    when: not wall_shear >= 1 Pa
    message: >-
      The wall shear is below 1 Pa while the water moves, so a boundary layer slows the film's uptake. The model
      has none, and overstates the nitrate needed.

# The simulated sewage follows this pattern as it is written. The twin starts from it, and learns from the meter.
patterns:
  inflow:
    label: Expected inflow
    unit: m3/h
    mean: mean_inflow
    coefficients: [-0.4330127 * mean_inflow, -0.25 * mean_inflow]  # ±50 %, highest at 14:00
    learns_from: inflow_meter
    volume: V

influents:
  sewage:
    label: Sewage
    to: sump
    flow: inflow
    concentrations: &sewage {SS: inlet_SS, XB: inlet_XB, XS1: inlet_XS1, XS2: inlet_XS2}
  chemical:
    {label: Nitrate solution, to: pipe, flow: nitrate * sump.out.flow / strength, concentrations: {NO3: strength}}

units:
  sump: {label: Sump, type: sump, to: pipe, pump_flow: pump_flow, start: start_volume, initial: *sewage}
  pipe:
    label: Rising main
    type: tank
    to: outlet
    volume: V
    count: 12
    initial: {<<: *sewage, NO3: 5}
    profiles: false  # true shows every cell and layer
    biofilm:
      pipe: {diameter: d, length: length}
      thickness: L_F
      layers: 8
      grading: 1.6
      fixed: {XB: X_F}
      diffusivity: {SS: D_SS, NO3: D_NOx, NO2: D_NOx, N2: 0}
      diffusivity_factor: f_D
  outlet: {label: Outlet, type: outlet}

# The pump's state is the tag sump.Running. Measure NOx, not nitrate: most of what is left is nitrite.
sensors:
  nox:
    {label: NOx at the outlet, measures: outlet.NOx, unit: g N/m3, range: [0, 50], response_time: 90 s, noise: 0.1,
     detection_limit: 0.1}
  inflow_meter: {label: Inflow, measures: sewage.flow, preset: flow-meter}
  thermometer: {label: Temperature, measures: pipe.T, unit: °C, range: [0, 40], noise: 0.05, drives: T}

# The PLC paces the chemical by the pumped flow, so the set point is a concentration.
actuators:
  nitrate:
    label: Nitrate dose
    type: setpoint
    unit: g N/m3
    request: wanted
    fallback: fallback_dose
    limits: [0, max_dose]
    fault_tag: nitrate.Fault
    local_tag: nitrate.Local

# Feed-forward from the time that water pumped now will spend in the pipe. The gain integrates over pumped
# volume, which fixes the dead time at one pipe volume, and rests while the pump stands or the probe is out.
controllers:
  residence: {label: Expected time in the main, value: inflow.time_to_volume, unit: h}
  gain:
    {label: Feedback factor, value: gain + K_i * (nox_setpoint - nox) * sump.out.flow * dt / V, initial: 1,
     limits: [0.2, 3]}
  wanted:
    label: Nitrate wanted
    value: nox_setpoint + gain * demand * demand_theta^(T - 20 °C) * (residence / 1 h)^demand_power
    limits: [0, max_dose]
    unit: g N/m3

kpis:  # weighted by the pumped volume
  mean_dose: {label: Mean nitrate dose, value: total(chemical.flow) * strength / total(outlet.flow), unit: g N/m3}
  volume_in_band_percent:
    {label: Sewage with NOx within its band,
     value: total(outlet.flow * (0.5 <= outlet.NOx <= 5)) / total(outlet.flow), unit: "%"}
  mean_nox: {label: Mean NOx, value: total(outlet.flow * outlet.NOx) / total(outlet.flow), unit: g N/m3}
  lowest_nox: {label: Lowest NOx, value: min(outlet.NOx), unit: g N/m3}
  highest_nox: {label: Highest NOx, value: max(outlet.NOx), unit: g N/m3}
  chemical_litres: {label: Nitrate solution used, over: day, value: total(chemical.flow), unit: L}

# The ensemble filter. All assumed. The inflow learns from its meter by itself.
tracking:
  members: 16
  estimate:
    mu: {spread: 15 %, walk: 10 %, report_change: 25 %}
    NO2: {spread: 5 %, walk: 3 %, per: 1 h}
    NO3: {}
    SS: {}
    XB: {}
  sensors:
    inflow_meter: {assimilate: false}
    thermometer: {assimilate: false, frozen_after: 0}

# The smallest dose that leaves some NOx in 95 % of the cases. The mean of overdosed_percent is its chance.
optimize:
  scenario: field-uncertainty
  minimize: mean_dose
  vary: {dose: [0, 40]}
  limits:
    outlet_nox: {at_least: 0.05, probability: 95 %}
  for: 2 h
  members: 1000
  candidates: 6
  baseline: {dose: 20}
  table:
    by: {T: [8, 13, 18], for: [1 h, 2 h, 4 h]}
    members: 200
  plot: [mean_dose, exhausted_percent, overdosed_percent]

scenarios:
  controlled: {label: Controlled dose}
  constant-dose: {controllers: {}, actuators.nitrate.request: dose}
  continuous:  # a steady flow, with no pump station
    label: Steady flow
    include: constant-dose
    patterns: {}
    units.sump: null
    influents.sewage.to: pipe
    influents.sewage.flow: mean_inflow
    influents.chemical.flow: nitrate * sewage.flow / strength
    signals.velocity.value: mean_inflow / (pi * bore^2 / 4)
  full-kinetics: {model: anoxic-wats-full}
  mismatch: {label: Plant unlike the model, truth: {mu: 1.3 * mu, mean_inflow: 1.2 * mean_inflow}}

  # One closed parcel of water that carries its film along. Run it for the residence time, 2 h in the thesis.
  design:
    label: Design parcel
    parameters: {T: 18.2, dose: 20, inlet_XS1: 0, inlet_XS2: 0}
    tick: 5 min
    compare_for: 2 h
    patterns: {}
    influents: {}
    sensors: {}
    alarms: {}
    console: {}
    actuators: {}
    controllers: {}
    units.sump: null
    units.pipe.count: 1
    units.pipe.initial.NO3: dose
    kpis:
      mean_dose: {label: Mean nitrate dose, value: dose, unit: g N/m3}
      outlet_nox: {label: NOx at the outlet, value: last(outlet.NOx), unit: g N/m3}
      exhausted_percent: {label: NOx used up, value: outlet_nox < 0.05, unit: "%"}
      volume_in_band_percent: {label: NOx within its band, value: 0.5 <= outlet_nox <= 5, unit: "%"}
      overdosed_percent: {label: Overdosed, value: outlet_nox > 5, unit: "%"}

  # For --members. Where the thesis prints only a range, the uniform shape is assumed.
  field-uncertainty:
    include: design
    parameters:
      dose: 8
      T: {uniform: [7.3, 18.2]}
      omega: {value: 0.40, uniform: [0.06, 0.81]}
      Y: {value: 0.49, uniform: [0.40, 0.58]}
      K_S: {value: 5.3, uniform: [4.5, 6.2]}
      K_NO3: {value: 0.56, uniform: [0.28, 0.81]}
      K_NO2: {value: 0.187, uniform: [0.07, 0.28]}
      k_hF: {value: 1.07, uniform: [0.84, 1.34]}
      mu:  # corrected to 20 °C
        value: 4.5
        values: [3.16, 2.96, 4.10, 5.46, 4.24, 4.91, 4.50, 4.93, 5.45, 3.71, 4.43, 5.20,
                 5.24, 3.04, 5.43, 2.29, 3.03, 3.42, 5.44, 5.44, 4.60, 4.48, 4.86, 5.18]
  lab-uncertainty:
    include: field-uncertainty
    parameters:
      dose: 20
      T: 20
      mu:  # as measured
        values: [3.38, 3.17, 4.85, 6.69, 4.54, 5.62, 5.33, 5.84, 6.68, 4.39, 5.43, 6.37,
                 6.42, 3.60, 6.65, 2.45, 3.47, 3.92, 6.66, 6.66, 5.45, 4.79, 5.75, 6.13]

  # The laboratory set-ups. NUR is the uptake of electrons from the water.
  bottle:
    label: Bottle test
    include: design
    parameters: {T: 20, inlet_XB: 50, inlet_XS1: 60, inlet_XS2: 250}
    tick: 30 s
    units.pipe.biofilm: null
    units.pipe.volume: 1 L
    warnings: {}
    signals: {NUR: {label: Uptake of electrons, value: pipe.NUR, unit: mol/(m3 d)}}
  pilot:  # a loop of hose and a reservoir; its start is assumed
    label: Laboratory loop
    include: design
    parameters: {T: 25, d: 0.02, L_F: 0.00339, length: 45, mu: 4.8, Y: 0.45, K_S: 5, inlet_SS: 300, dose: 17}
    parameters.reservoir: {value: 20 L, label: Volume of the reservoir, range: [0, 1000]}
    parameters.circulation: {value: 0.5 m/s, label: Speed of circulation, range: [0.01, 5]}
    tick: 30 s
    compare_for: 10 min
    units.pipe.volume: V + reservoir
    signals.velocity.value: circulation
    signals.nitrate_flux: {label: Nitrate flux into the film, value: pipe.film.flux.NO3, unit: g N/(m2 d)}
    signals.film_NUR:
      label: Uptake of electrons by the film
      value: (5 * pipe.film.uptake.NO3 + 3 * pipe.film.uptake.NO2) / 14 g/mol / pipe.volume
      unit: mol/(m3 d)
    signals.NUR: {label: Uptake of electrons, value: pipe.NUR + film_NUR, unit: mol/(m3 d)}
    signals.film_share: {label: Film's share of the uptake, value: film_NUR / NUR, unit: "%"}

forecast:  # the limit is assumed
  limits:
    nitrate: {label: NOx left at the outlet, signal: outlet.NOx, at_least: 0.2}

alarms:  # assumed
  exhausted:
    {label: NOx used up, signal: nox, below: 0.2, deadband: 0.2, delay: 2 h,
     advice: Sulphide may form. Check the dosing pump.}

console:
  results: [volume_in_band_percent, mean_nox, mean_dose, chemical_litres]
  knobs: [nox_setpoint, max_dose]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 10 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
