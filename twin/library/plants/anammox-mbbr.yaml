format: 2
name: anammox-mbbr
label: Anammox MBBR pilot
description: A moving-bed pilot that removes nitrogen from digester liquor by nitritation and anammox
source: >-
  Hammarby Sjöstadsverket, Stockholm, after Lindblom, Arnell and Jeppsson (2015), Svenskt Vatten Utveckling
  project 11-106. Nothing is fitted. The film's grid, the controllers and the sensors are assumed. The mean
  N2O emission comes out 2.4 times the published share, and ammonium a third low.
model: anammox
tick: 1 min  # the burst of N2O as the air starts is over in ten
demo_speed: 300
compare_for: 10 d
temperature: 25 °C
pH: ph

# Published unless marked; the ranges are assumed. The model's parameters can be overridden here too.
parameters:
  ph: {value: 7.1, label: pH, range: [5.5, 9]}
  do_setpoint:
    {value: 1.5 g/m3, label: DO set point, range: [0.2, 8],
     note: at 1.3 free ammonia inhibits the AOB and ammonium runs away}
  air_period: {value: 60 min, label: Period of aeration, range: [5, 480]}
  air_time: {value: 45 min, label: Air time in each period, range: [0, 480]}
  Q: {value: 0.091 m3/d, label: Liquor feed, range: [0, 1]}
  V: {value: 0.16 m3, label: Water volume, range: [0.02, 2], note: the water between the carriers}
  A: {value: 40 m2, label: Area of the carriers, range: [1, 500]}
  L: {value: 0.0012 m, label: Thickness of the film, range: [0.00005, 0.005]}
  inlet_S_NH: {value: 769 g N/m3, label: Ammonium in the liquor, range: [10, 3000]}
  inlet_S_S:
    {value: 186 g COD/m3, label: Readily degradable COD in the liquor, range: [0, 3000], mark: assumed,
     note: split from the published COD}

  # The off-gas hood.
  hood_share:
    {value: 1, label: Share of the surface under the hood, range: [0.001, 1], mark: assumed,
     note: of the water's surface}
  n2o_density:
    {value: 1158.6 g N/m3, label: Nitrogen in a m³ of N₂O gas, range: [1000, 1300],
     note: 1200 g of gas in a m3 / 29 g/mol * 28 g N/mol}
  oxygen_yield:
    {value: 15 g/m3, label: Oxygen dissolved from the air, range: [2, 100], mark: assumed,
     note: dissolved from a m3 of air at zero DO}

signals:
  n_in: {label: Nitrogen load, value: liquor.flow * liquor.TN, unit: g N/d}
  n2o_emission: {label: N₂O emission, value: reactor.stripped.S_N2O, unit: g N/d}
  air_flow: {label: Air flow, value: reactor.kla * V * O2_sat / oxygen_yield, unit: m3/d}

influents:
  liquor:
    label: Digester liquor
    to: reactor
    flow: Q
    # An assumed split of the published COD: 670 in all, 380 filtered, 40 % inert.
    concentrations: {S_NH: inlet_S_NH, S_S: inlet_S_S, S_I: 194, X_I: 74, X_S: 216}

units:
  reactor:
    label: Reactor
    type: tank
    volume: V
    kla: aeration
    profiles: false  # true shows every layer
    initial:  # near the periodic steady state, as the air starts
      {S_I: 194, S_S: 2.5, S_NH: 17, S_NO2: 1, S_NO3: 81, S_N2O: 0.1, S_N2: 21, S_ND: 1,
       X_I: 74, X_S: 114, X_ND: 1, X_H: 18, X_AOB: 24, X_NOB: 1.6, X_AMX: 29, X_P: 39}
    biofilm:
      area: A
      thickness: L
      layers: 10
      boundary_layer: 59 um
      mixed_surface: true
      water_fraction: 0.5
      diffusivity:  # that of NO looks some 25 times too low, but is as published
        {S_I: 0.69e-9 m2/s, S_S: 1.20e-9 m2/s, S_O: 2.55e-9 m2/s, S_NH: 1.74e-9 m2/s, S_NO2: 1.28e-9 m2/s,
         S_NO3: 1.60e-9 m2/s, S_NO: 0.087e-9 m2/s, S_N2O: 1.77e-9 m2/s, S_N2: 1.86e-9 m2/s, S_ND: 1.37e-9 m2/s}
      growth:
        {solids: TSS, capacity: 25000, diffusivity: 5e-14 m2/s, detachment: 1e5 1/(m d), attachment: 0.1 1/d}
      initial:  # lists run from the surface to the carrier
        S_I: 194
        S_S: 2.5
        S_NH: 17
        S_NO2: 1
        S_NO3: 81
        S_N2O: 0.1
        S_N2: 21
        S_ND: 1
        X_I: 3670
        X_S: 300
        X_ND: 25
        X_H: [4180, 2930, 1620, 760, 330, 130, 50, 20, 10, 5]
        X_AOB: [4250, 2870, 1760, 1060, 640, 390, 240, 150, 100, 80]
        X_NOB: [314, 228, 154, 103, 69, 47, 32, 23, 18, 15]
        X_AMX: [9700, 11000, 12400, 13500, 14000, 14000, 13900, 13700, 13500, 13400]
        X_P: [12900, 13400, 13900, 14200, 14400, 14700, 15100, 15500, 15700, 15800]

# The PLC's own timer and fast loop. The integral rests while the air is off.
timers:
  air: {label: Air on, every: air_period, lasts: air_time}
loops:
  aeration:
    {label: Aeration, error: do_target - do, gain: 100 1/d/(g/m3), Ti: 0.002 d, Tt: 0.001 d, unit: 1/d,
     limits: [0, 600], integral: 150, when: air}

sensors:
  nh4: {label: Ammonium, measures: reactor.S_NH, preset: nh4-probe}
  no3: {label: Nitrate, measures: reactor.S_NO3, preset: nox-probe, range: [0 g/m3, 800 g/m3]}
  n2o: {label: Dissolved N₂O, measures: reactor.S_N2O, preset: n2o-probe}
  do: {label: Dissolved oxygen, measures: reactor.S_O, preset: do-probe}
  hood_n2o:
    label: N₂O in the hood
    measures: n2o_emission / (n2o_density * max(air_flow, 1e-9 m3/d))
    unit: ppm
    range: [0, 2000]
    noise: 0.5
    relative_noise: 2 %
  hood_air: {label: Air through the hood, measures: hood_share * air_flow, unit: Nm3/h, relative_noise: 2 %}

actuators:
  do_target:
    {label: DO target, type: setpoint, unit: g/m3, limits: [0.2, 8], request: do_setpoint, fallback: do_setpoint}

controllers:
  # The emission as measured, from the hood's two readings.
  hood_emission: {label: Measured N₂O emission, value: hood_air * hood_n2o * n2o_density / hood_share, unit: g N/d}

kpis:
  n2o_percent: {label: N₂O emission factor, value: total(n2o_emission) / total(n_in), unit: "%"}
  n_removal_percent:
    {label: Nitrogen removal, value: 1 - total(reactor.flow * reactor.soluble_N) / total(n_in), unit: "%"}
  mean_nh4: {label: Mean ammonium, value: mean(reactor.S_NH), unit: g N/m3}
  mean_no3: {label: Mean nitrate, value: mean(reactor.S_NO3), unit: g N/m3}

# What a live twin estimates. All assumed.
tracking:
  members: 24
  estimate:
    muA: &rate {spread: 10 %, walk: 3 %}
    muN: *rate
    eta5: *rate
    inlet_S_NH: {spread: 5 %, walk: 3 %}
    reactor.S_NH: &nitrogen {spread: 10 %, walk: 10 %}
    reactor.S_NO3: *nitrogen
  sensors:
    hood_air: {assimilate: false}  # it leaps with the blower, and would be taken for a spike

scenarios:
  intermittent: {label: Intermittent aeration}
  continuous:  # ammonium sets the DO setpoint
    label: Continuous aeration
    tick: 5 min
    timers.air.lasts: air_period
    parameters: {nh4_setpoint: {value: 10 g N/m3, label: Ammonium set point, range: [1, 200]}}
    controllers.cascade:
      label: DO wanted
      pi: {error: nh4 - nh4_setpoint, gain: 0.05, Ti: 0.5 d, integral: 1.2}
      limits: [0.2, 3]
      fallback: do_setpoint
      unit: g/m3
    actuators.do_target.request: cascade
  low-cod:  # from 30 days of continuous aeration
    label: No readily degradable COD
    include: continuous
    warm_up: 30 d
    events: [{at: 0 d, set: {inlet_S_S: 0}}]

alarms:  # assumed
  ammonium:
    {label: High ammonium, signal: nh4, above: 100, deadband: 10, delay: 1 h,
     advice: Check the air supply and the load.}

console:
  knobs: [do_setpoint]

opcua:
  endpoint: opc.tcp://127.0.0.1:4840
  namespace: urn:wastewater-twin:emulator
  clock_tag: Clock  # leave it out to run on the wall clock
  watchdog: 15 min  # as set in the PLC
http: {host: 127.0.0.1, port: 8080}
