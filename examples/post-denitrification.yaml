format: 2
name: post-denitrification
label: Post-denitrification
description: Two aerated tanks, an anoxic tank with an ethanol pump, and a settler. All figures are assumed
model: asm1-ammonium.yaml
temperature: 14 °C
timezone: Europe/Stockholm
start: steady

parameters:
  inflow: {value: 6000 m3/d, label: Mean inflow, range: [500, 20000]}
  wasting: {value: 100 m3/d, label: Waste sludge flow, range: [10, 600]}
  do_setpoint: {value: 2 mg/L, label: DO set point, range: [0.5, 4]}
  no3_target: {value: 6 mg N/L, label: Nitrate target, range: [1, 20]}
  ethanol_cod: {value: 1460 kg COD/m3, label: Strength of the ethanol, range: [100, 1700]}

signals:
  q_in: {label: Inflow, value: inflow * (1 + 0.25 * sin(2 * pi * day / 1 d)), unit: m3/d}

influents:
  sewage: {to: aer1, flow: q_in, lab: {COD: 420, TKN: 45, NH4: 30}}
  carbon: {label: Ethanol feed, to: anox, flow: ethanol, concentrations: {S_S: ethanol_cod}}

units:
  aer1: {label: Aerated tank 1, type: tank, volume: 1500 m3, to: aer2, kla: air1}
  aer2: {label: Aerated tank 2, type: tank, volume: 1500 m3, to: anox, kla: air2}
  anox: {label: Anoxic tank, type: tank, volume: 1000 m3, to: clarifier}
  clarifier:
    type: settler
    area: 600 m2
    depth: 4 m
    feed_layer: 5
    composition: feed
    to: effluent
    branches:
      sludge: {label: Return sludge, to: aer1, flow: inflow}
      waste: {label: Waste sludge, flow: wasting}
  effluent: {type: outlet}

loops:
  air1:
    {label: Air to tank 1, error: do_setpoint - aer1.S_O, gain: 25 1/d/(mg/L), Ti: 5 min, Tt: 2 min, unit: 1/d,
     limits: [0, 360]}
  air2:
    {label: Air to tank 2, error: do_setpoint - aer2.S_O, gain: 25 1/d/(mg/L), Ti: 5 min, Tt: 2 min, unit: 1/d,
     limits: [0, 360]}

sensors:
  no3:
    {label: Nitrate, measures: anox.S_NO, preset: nox-probe, range: [0, 50], noise: 0.2, detection_limit: 0.1,
     tag: AT301}
  nh4: {label: Ammonium, measures: aer2.S_NH, preset: nh4-analyser, tag: AT202}
  q: {label: Inflow meter, measures: sewage.flow, preset: flow-meter, tag: FT101, drives: q_in, future: model}

controllers:
  carbon_pi: {label: Ethanol wanted, pi: {error: no3 - no3_target, gain: 2 L/h/(mg/L), Ti: 3 h}, unit: L/h}

actuators:
  ethanol:
    {label: Ethanol pump, type: setpoint, unit: L/h, request: carbon_pi, fallback: 15, limits: [0, 60], max_change: 5,
     per: 10 min}

kpis:
  effluent_tn: {label: Effluent total nitrogen, over: day, value: mean(effluent.TN), unit: g N/m3}
  effluent_nh4: {label: Effluent ammonium, over: day, value: mean(effluent.S_NH), unit: g N/m3}
  ethanol_litres: {label: Ethanol used, over: day, value: total(ethanol), unit: L}

scenarios:
  mismatch: {truth: {mu_A: 0.7 * mu_A}}

opcua: {endpoint: "opc.tcp://127.0.0.1:4840", namespace: "urn:wastewater-twin:emulator", clock_tag: Clock}
