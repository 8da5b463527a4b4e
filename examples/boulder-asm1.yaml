format: 2
name: boulder-asm1
label: Boulder aeration basin, by ASM1
description: Aeration basin 3 at Boulder, driven by its measured air. In a forecast, its DO loops take over
source: The zones and their air follow Kathryn Newhart (2019). No volume, flow or sludge figure is published
model: asm1
tick: 15 min
timezone: America/Denver
temperature: 15 °C  # assumed
start: steady
numerics: {rtol: 1e-2, atol: 1e-3}

# The recording does not settle the flows and volumes, so none of them is a measurement. What is marked as fitted was
# chosen by its forecasts of 30 January to 14 February 2019.
parameters:
  inflow: {value: 16000 m3/d, label: Inflow, range: [4000, 40000], mark: assumed, note: a third of the plant's mean}
  zone: {value: 500 m3, label: Volume of a zone, range: [200, 3000], mark: fitted}
  recycle: {value: 64000 m3/d, label: Internal recycle, range: [0, 100000], mark: fitted}
  wasting: {value: 150 m3/d, label: Waste sludge flow, range: [50, 1000], mark: fitted}
  feed_cod: {value: 60 g COD/m3, label: Readily degradable COD in the feed, range: [0, 400], mark: assumed}
  K_NH: {value: 0.3 g N/m3, mark: fitted}
  # First guesses, which the filter goes on from.
  transfer6: {value: 0.2, label: Oxygen transfer in zones 4 to 6, range: [0.02, 0.6], mark: assumed}
  transfer7: {value: 0.2, label: Oxygen transfer in zone 7, range: [0.02, 0.6], mark: assumed}
  transfer8: {value: 0.2, label: Oxygen transfer in zone 8, range: [0.02, 0.6], mark: assumed}

patterns:
  # Nothing measures these three, so the filter learns them. They also take up the daily swing of the inflow.
  feed_nh4: {label: Ammonium in the feed, unit: g N/m3, mean: 36, harmonics: 4, weekend_harmonics: 2, decay: 1 h}
  alpha: {label: Oxygen transfer against its mean, mean: 1, harmonics: 3, weekend_harmonics: 0, decay: 6 h}
  carbon9: {label: COD set free in zone 9, unit: kg/d, mean: 200, harmonics: 3, weekend_harmonics: 0, decay: 4 h}
  # The DO set points were not recorded, so each is taken to be its probe's recent mean.
  usual6: &usual {unit: g O2/m3, mean: 2.5, harmonics: 0, weekend_harmonics: 0, learns_from: do6, remembers: 1 d}
  usual7: {<<: *usual, mean: 2, learns_from: do7}
  usual8: {<<: *usual, mean: 1, learns_from: do8}

signals:
  setpoint6: {label: DO set point in zone 6, value: usual6 - usual6.disturbance, unit: g O2/m3}
  setpoint7: {label: DO set point in zone 7, value: usual7 - usual7.disturbance, unit: g O2/m3}
  setpoint8: {label: DO set point in zone 8, value: usual8 - usual8.disturbance, unit: g O2/m3}

influents:
  feed:
    label: Settled sewage
    to: zone3
    flow: inflow
    concentrations: {S_NH: feed_nh4, S_S: feed_cod, X_S: 130, X_I: 30, X_BH: 15, S_ND: 3, X_ND: 4, S_ALK: 7}

units:
  zone3: {label: Zones 1 to 3, type: tank, volume: 3 * zone, to: zone5}
  zone5:
    {label: Zones 4 and 5, type: tank, volume: 2 * zone, to: zone6, air_flow: air6 * 2 / 3, transfer_efficiency: alpha * transfer6}
  zone6: {label: Zone 6, type: tank, volume: zone, to: zone7, air_flow: air6 / 3, transfer_efficiency: alpha * transfer6}
  zone7: {label: Zone 7, type: tank, volume: zone, to: zone8, air_flow: air7, transfer_efficiency: alpha * transfer7}
  zone8:
    label: Zone 8
    type: tank
    volume: zone
    to: zone9
    air_flow: air8
    transfer_efficiency: alpha * transfer8
    branches: {internal: {label: Internal recycle, to: zone3, flow: recycle}}
  zone9: {label: Zone 9, type: tank, volume: zone, to: clarifier, doses: {S_S: carbon9}}
  clarifier:
    type: separator
    to: effluent
    branches:
      sludge: {label: Return sludge, to: zone3, flow: inflow, captures: 0.998 * inflow / (inflow + wasting)}
      waste: {label: Waste sludge, flow: wasting, captures: 0.998 * wasting / (inflow + wasting)}
  effluent: {type: outlet}

loops:  # assumed
  air6: &air
    {label: Air to zones 4 to 6, error: setpoint6 - zone6.S_O, gain: 300 SCFM/(mg/L), Ti: 15 min, Tt: 15 min,
     unit: SCFM, limits: [0, 4000]}
  air7: {<<: *air, label: Air to zone 7, error: setpoint7 - zone7.S_O, gain: 100 SCFM/(mg/L), limits: [0, 1500]}
  air8: {<<: *air, label: Air to zone 8, error: setpoint8 - zone8.S_O, gain: 100 SCFM/(mg/L), limits: [0, 1500]}

sensors:
  nh4: {label: Ammonium, measures: zone7.S_NH, unit: mg N/L, tag: AB3.Z7.Ammonia.mg.N.L, range: [0, 50], noise: 0.1}
  no3: {label: Nitrate, measures: zone9.S_NO, unit: mg N/L, tag: AB3.Z9.Nitrate.mg.N.L, range: [0, 50], noise: 0.15}
  do6: &do {label: DO in zone 6, measures: zone6.S_O, unit: mg O2/L, tag: AB3.Z6.DO.mg.L, noise: 0.5}
  do7: {<<: *do, label: DO in zone 7, measures: zone7.S_O, tag: AB3.Z7.DO.mg.L}
  do8: {<<: *do, label: DO in zone 8, measures: zone8.S_O, tag: AB3.Z8.DO.mg.L}
  flow6: &meter
    {label: Air meter of zones 4 to 6, measures: air6, unit: SCFM, tag: AB3.Z6.Header.Flow.SCFM, drives: air6,
     future: model}
  flow7: {<<: *meter, label: Air meter of zone 7, measures: air7, tag: AB3.Z7.Header.Flow.SCFM, drives: air7}
  flow8: {<<: *meter, label: Air meter of zone 8, measures: air8, tag: AB3.Z8.Header.Flow.SCFM, drives: air8}

tracking:  # the walks are fitted, and the spreads assumed
  members: 128
  model_error: 0
  doubt: false
  estimate:
    S_NH: {spread: 1, walk: 0.3, per: 1 h}
    S_NO: {spread: 1, walk: 0.5, per: 1 h}
    mu_A: {spread: 15 %, walk: 1.5 %}
    transfer6: {spread: 20 %, walk: 5 %}
    transfer7: {spread: 20 %, walk: 5 %}
    transfer8: {spread: 20 %, walk: 5 %}
    feed_nh4: {spread: 5, walk: 0.25}
    feed_nh4.shape: {spread: 5, walk: 0.15}
    feed_nh4.disturbance: {spread: 3, walk: 5, per: 1 h}
    alpha.shape: {spread: 0.1, walk: 0.005}
    alpha.disturbance: {spread: 0.05, walk: 0.04, per: 1 h}
    carbon9: {spread: 50, walk: 10}
    carbon9.shape: {spread: 30, walk: 2}
    carbon9.disturbance: {spread: 30, walk: 25, per: 1 h}
