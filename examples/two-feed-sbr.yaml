format: 1
name: two-feed-sbr
description: An SBR with two feeds a cycle and a dose of ethanol. All figures are assumed
model: asm1-ammonium.yaml
temperature: 18 °C
start: steady

parameters:
  ethanol_cod: 1460 kg COD/m3
  cod_per_n: 5
  no3_target: 3 mg N/L
  do_setpoint: 2 mg/L

influents:
  sewage: {to: sbr, flow: sbr.feed, lab: {COD: 350, TKN: 70, NH4: 55}}
  carbon: {to: sbr, flow: ethanol.flow, concentrations: {S_S: ethanol_cod}}

units:
  sbr:
    type: sbr
    minimum_volume: 1000 m3
    area: 300 m2
    sludge_age: 15 d
    kla: air
    phases:
      feed1: {duration: 30 min, fill: 250 m3}
      aerate1: {duration: 90 min, air: true}
      feed2: {duration: 30 min, fill: 150 m3}
      aerate2: {duration: 60 min, air: true}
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
  air: {error: do_setpoint - sbr.S_O, gain: 100, Ti: 3 min, Tt: 1.5 min, unit: 1/d, limits: [0, 500], when: sbr.air}

sensors:
  no3: {measures: sbr.S_NO, preset: nox-probe, range: [0, 100], noise: 0.3, detection_limit: 0.1}
  nh4: {measures: sbr.S_NH, preset: nh4-probe, range: [0, 50], noise: 0.2, detection_limit: 0.1}
  level: {measures: sbr.level, preset: level}

controllers:
  dose: {at: anoxic, value: cod_per_n * (no3 - no3_target) * sbr.volume / ethanol_cod, unit: L, limits: [0, 150]}

actuators:
  ethanol:
    type: dose
    unit: L
    limits: [0, 150]
    max_flow: 400 L/h
    phases: [anoxic]
    request: {amount: dose, start: 3.5 h, duration: 20 min}
    recipe: {amount: 40, start: 3.5 h, duration: 20 min}

kpis:
  effluent_tn: {over: cycle, value: total(sbr.out.flow * sbr.out.TN) / total(sbr.out.flow), unit: g N/m3}
  ethanol_litres: {over: cycle, value: total(ethanol.flow), unit: L}

scenarios:
  mismatch: {truth: {mu_A: 0.8 * mu_A}}

opcua: {endpoint: "opc.tcp://127.0.0.1:4840", namespace: "urn:wastewater-twin:emulator", clock_tag: Clock}
