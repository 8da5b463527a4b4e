format: 1
name: pressure-sewer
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

# Knobs for --set, published unless marked. The model's parameters, such as mu, can be set too.
parameters:
  T: {value: 15 °C, mark: assumed}
  d: {value: 0.2 m, note: the diameter of the bare pipe}
  L_F: {value: 0.005 m, note: the film's thickness}
  X_F: 3300 g COD/m3
  D_SS: 1.0e-4 m2/d
  D_NOx: 1.64e-4 m2/d
  f_D: {value: 0.65, note: diffusivity in the film over that in water}
  inlet_SS: 100 g COD/m3
  inlet_XB: {value: 20 g COD/m3, mark: fitted, note: to the published design results}
  dose: {value: 21 g N/m3, note: where no controller sets it}

  # The main. All assumed.
  inlet_XS1: 60 g COD/m3
  inlet_XS2: 250 g COD/m3
  length: 1500 m
  roughness: 1 mm
  mean_inflow: 21 m3/h
  pump_flow: 90 m3/h
  start_volume: 3 m3
  strength: {value: 120 kg N/m3, note: of the nitrate solution}

  # The controller. All assumed.
  nox_setpoint: 2.5 g N/m3
  K_i: 0.03 m3/g
  max_dose: 40 g N/m3
  fallback_dose: {value: 21 g N/m3, note: the PLC's own}
  # What the sewage uses in 1 h at 20 °C, and how that grows. For another pipe, fit them by simulation.
  demand: {value: 3.0 g N/m3, mark: fitted}
  demand_theta: {value: 1.08, mark: fitted}
  demand_power: {value: 1.75, mark: fitted}

signals:  # expressions are in g, m and d
  bore: {value: d - 2 * L_F, unit: m}
  V: {value: pi * bore^2 / 4 * length, unit: m3}
  velocity: {value: pump_flow / (pi * bore^2 / 4), unit: m/s}  # while the pump runs
  reynolds: velocity * bore / 4 / 0.0864  # on the hydraulic radius, at 1e-6 m2/s
  # sqrt(2 / f) by Colebrook and White, in two passes from a guess of 12.
  friction_guess: 6.4 - 2.45 * log(4 * roughness / bore + 4.7 * 12 / (reynolds * sqrt(2)))
  friction: 6.4 - 2.45 * log(4 * roughness / bore + 4.7 * friction_guess / (reynolds * sqrt(2)))
  wall_shear: {value: 1e6 * (velocity / friction)^2, unit: Pa}

warnings:
  wall_shear:
    when: not wall_shear >= 1000 * 86400^2  # 1 Pa
    message: >-
      The wall shear is below 1 Pa while the water moves, so a boundary layer slows the film's uptake. The model
      has none, and overstates the nitrate needed.

# The simulated sewage follows this pattern as it is written. The twin starts from it, and learns from the meter.
patterns:
  inflow:
    unit: m3/h
    mean: mean_inflow
    coefficients: [-0.4330127 * mean_inflow, -0.25 * mean_inflow]  # ±50 %, highest at 14:00
    learns_from: inflow_meter
    volume: V

influents:
  sewage:
    to: sump
    flow: inflow
    concentrations: &sewage {SS: inlet_SS, XB: inlet_XB, XS1: inlet_XS1, XS2: inlet_XS2}
  chemical: {to: pipe, flow: nitrate * sump.out.flow / strength, concentrations: {NO3: strength}}

units:
  sump: {type: sump, to: pipe, pump_flow: pump_flow, start: start_volume, initial: *sewage}
  pipe:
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
  outlet: {type: outlet}

# The pump's state is the tag sump.Running. Measure NOx, not nitrate: most of what is left is nitrite.
sensors:
  nox: {measures: outlet.NOx, unit: g N/m3, range: [0, 50], response_time: 90 s, noise: 0.1, detection_limit: 0.1}
  inflow_meter: {measures: sewage.flow, preset: flow-meter}
  thermometer: {measures: pipe.T, unit: °C, range: [0, 40], noise: 0.05, drives: T}

# The PLC paces the chemical by the pumped flow, so the set point is a concentration.
actuators:
  nitrate:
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
  residence: {value: inflow.time_to_volume, unit: h}
  gain: {value: gain + K_i * (nox_setpoint - nox) * sump.out.flow * dt / V, initial: 1, limits: [0.2, 3]}
  wanted:
    value: nox_setpoint + gain * demand * demand_theta^(T - 20) * (24 * residence)^demand_power
    limits: [0, max_dose]
    unit: g N/m3

kpis:  # weighted by the pumped volume
  mean_dose: {value: total(chemical.flow) * strength / total(outlet.flow), unit: g N/m3}
  volume_in_band_percent: {value: total(outlet.flow * (0.5 <= outlet.NOx <= 5)) / total(outlet.flow), unit: "%"}
  mean_nox: {value: total(outlet.flow * outlet.NOx) / total(outlet.flow), unit: g N/m3}
  lowest_nox: {value: min(outlet.NOx), unit: g N/m3}
  highest_nox: {value: max(outlet.NOx), unit: g N/m3}
  chemical_litres: {over: day, value: total(chemical.flow), unit: L}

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
  controlled: {}
  constant-dose: {controllers: {}, actuators.nitrate.request: dose}
  continuous:  # a steady flow, with no pump station
    include: constant-dose
    patterns: {}
    units.sump: null
    influents.sewage.to: pipe
    influents.sewage.flow: mean_inflow
    influents.chemical.flow: nitrate * sewage.flow / strength
    signals.velocity.value: mean_inflow / (pi * bore^2 / 4)
  full-kinetics: {model: anoxic-wats-full}
  mismatch: {truth: {mu: 1.3 * mu, mean_inflow: 1.2 * mean_inflow}}

  # One closed parcel of water that carries its film along. Run it for the residence time, 2 h in the thesis.
  design:
    parameters: {T: 18.2, dose: 20, inlet_XS1: 0, inlet_XS2: 0}
    tick: 5 min
    compare_for: 2 h
    patterns: {}
    influents: {}
    sensors: {}
    alarms: {}
    actuators: {}
    controllers: {}
    units.sump: null
    units.pipe.count: 1
    units.pipe.initial.NO3: dose
    kpis:
      mean_dose: {value: dose, unit: g N/m3}
      outlet_nox: {value: last(outlet.NOx), unit: g N/m3}
      exhausted_percent: {value: outlet_nox < 0.05, unit: "%"}
      volume_in_band_percent: {value: 0.5 <= outlet_nox <= 5, unit: "%"}
      overdosed_percent: {value: outlet_nox > 5, unit: "%"}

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
    include: design
    parameters: {T: 20, inlet_XB: 50, inlet_XS1: 60, inlet_XS2: 250}
    tick: 30 s
    units.pipe.biofilm: null
    units.pipe.volume: 1 L
    warnings: {}
    signals: {NUR: {value: pipe.NUR, unit: mol/(m3 d)}}
  pilot:  # a loop of hose and a reservoir; its start is assumed
    include: design
    parameters: {T: 25, d: 0.02, L_F: 0.00339, length: 45, mu: 4.8, Y: 0.45, K_S: 5, inlet_SS: 300, dose: 17}
    parameters.reservoir: 20 L
    parameters.circulation: 0.5 m/s
    tick: 30 s
    compare_for: 10 min
    units.pipe.volume: V + reservoir
    signals.velocity.value: circulation
    signals.nitrate_flux: {value: pipe.film.flux.NO3, unit: g N/(m2 d)}
    signals.film_NUR:
      {value: (5 * pipe.film.uptake.NO3 + 3 * pipe.film.uptake.NO2) / 14 / pipe.volume, unit: mol/(m3 d)}
    signals.NUR: {value: pipe.NUR + film_NUR, unit: mol/(m3 d)}
    signals.film_share: {value: film_NUR / NUR, unit: "%"}

alarms:  # assumed
  exhausted:
    {signal: nox, below: 0.2, deadband: 0.2, delay: 2 h, advice: Sulphide may form. Check the dosing pump.}

console:
  knobs: [nox_setpoint, max_dose]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 10 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
