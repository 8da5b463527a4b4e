format: 2
name: two-feed-sbr
label: Two-feed SBR
description: An SBR with two feeds a cycle and a dose of ethanol. All figures are assumed
model: asm1-ammonium.yaml
temperature: 18 °C
start: steady

parameters:
  ethanol_cod: {value: 1460 kg COD/m3, label: Strength of the ethanol, range: [100, 1700]}
  cod_per_n: {value: 5, label: COD dosed for each g of nitrate, range: [2, 10]}
  no3_target: {value: 3 mg N/L, label: Nitrate target, range: [0, 20]}
  do_setpoint: {value: 2 mg/L, label: DO set point, range: [0.5, 4]}

influents:
  sewage: {to: sbr, flow: sbr.feed, lab: {COD: 350, TKN: 70, NH4: 55}}
  carbon: {label: Ethanol feed, to: sbr, flow: ethanol.flow, concentrations: {S_S: ethanol_cod}}

units:
  sbr:
    label: Reactor
    type: sbr
    minimum_volume: 1000 m3
    area: 300 m2
    sludge_age: 15 d
    kla: air
    phases:
      feed1: {label: First feed, duration: 30 min, fill: 250 m3}
      aerate1: {label: First aeration, duration: 90 min, air: true}
      feed2: {label: Second feed, duration: 30 min, fill: 150 m3}
      aerate2: {label: Second aeration, duration: 60 min, air: true}
      anoxic: {duration: 60 min}
      polish: {duration: 15 min, air: true}
      settle: {duration: 45 min}
      decant: {duration: 30 min, draw: true}
    steps:
      {0: hold, 10: feed1, 20: aerate1, 30: feed2, 40: aerate2, 50: anoxic, 60: polish, 70: settle, 80: decant,
       99: abort}
    step_tag: SBR1.StepNo
    cycle_tag: SBR1.CycleNo

loops:
  air:
    {label: Aeration, error: do_setpoint - sbr.S_O, gain: 100 1/d/(mg/L), Ti: 3 min, Tt: 1.5 min, unit: 1/d,
     limits: [0, 500], when: sbr.air}

sensors:
  no3: {label: Nitrate, measures: sbr.S_NO, preset: nox-probe, range: [0, 100], noise: 0.3, detection_limit: 0.1}
  nh4: {label: Ammonium, measures: sbr.S_NH, preset: nh4-probe, range: [0, 50], noise: 0.2, detection_limit: 0.1}
  level: {label: Level, measures: sbr.level, preset: level}

controllers:
  dose:
    {label: Ethanol wanted, at: anoxic, value: cod_per_n * (no3 - no3_target) * sbr.volume / ethanol_cod, unit: L,
     limits: [0, 150]}

actuators:
  ethanol:
    label: Ethanol dose
    type: dose
    unit: L
    limits: [0, 150]
    max_flow: 400 L/h
    phases: [anoxic]
    request: {amount: dose, start: 3.5 h, duration: 20 min}
    recipe: {amount: 40, start: 3.5 h, duration: 20 min}

kpis:
  effluent_tn:
    {label: Effluent total nitrogen, over: cycle, value: total(sbr.out.flow * sbr.out.TN) / total(sbr.out.flow),
     unit: g N/m3}
  ethanol_litres: {label: Ethanol used, over: cycle, value: total(ethanol.flow), unit: L}

scenarios:
  mismatch: {truth: {mu_A: 0.8 * mu_A}}

opcua: {endpoint: "opc.tcp://127.0.0.1:4840", namespace: "urn:wastewater-twin:emulator", clock_tag: Clock}
