format: 2
name: anammox
extends: asmn-n2o
source: >-
  ASMN (Hiatt and Grady 2008) with anammox after Hao et al. (2002). Parameters at 25 °C from Lindblom,
  Arnell and Jeppsson (2015), Svenskt Vatten Utveckling project 11-106. It has no ethanol, no AOB
  denitrification, and no alkalinity or inorganic carbon, so the pH must be given.

components:
  S_E: null
  S_ALK: null
  S_IC: null
  S_I: &no_carbon {contents: {C: null}}
  S_S: *no_carbon
  X_I: *no_carbon
  X_S: *no_carbon
  X_H: *no_carbon
  X_AOB: *no_carbon
  X_NOB: *no_carbon
  X_P: *no_carbon
  S_NH: &no_charge {contents: {charge: null}}
  S_NO2: *no_charge
  S_NO3: *no_charge
  X_AMX: {meaning: anammox bacteria, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB}}

made_for: {temperature: [22 °C, 28 °C]}  # its rates are for 25 °C and follow no temperature; the margin is assumed

parameters:  # published unless marked. Those of asmn-n2o keep their labels and their assumed ranges.
  muH: 7.9 1/d
  bH: 0.7 1/d
  kh: 3.8 1/d
  muA: 1.41 1/d
  bA: 0.08 1/d
  muN: 1.08 1/d
  bN: 0.05 1/d
  muM: {value: 0.045 1/d, label: Growth rate of anammox, range: [0.005, 0.5]}
  bM: {value: 0.003 1/d, label: Decay rate of anammox, range: [0.0002, 0.05]}
  YM: {value: 0.159 g COD/g N, label: Yield of anammox, range: [0.05, 0.3]}
  KOM: {value: 0.01 g O2/m3, label: Inhibition of anammox by oxygen, range: [0.001, 1]}
  KNHM: {value: 0.14 g N/m3, label: Half-saturation of ammonium for anammox, range: [0.01, 5]}
  KNO2M: {value: 1.0 g N/m3, label: Half-saturation of nitrite for anammox, range: [0.005, 5]}
  KIFAA: 1.0 g N/m3
  KIFNAA: 0.1 g N/m3
  KIFAN: 1000 g N/m3
  KFNA: 0.0001 g N/m3
  KS5: 40 g COD/m3
  KI5: {value: 0.075 g N/m3, label: Inhibition of N₂O reduction by NO}  # not by nitrous acid, as in asmn-n2o
  ka: 0.057 m3/(g COD d)
  O2_sat: {value: 8.26 g O2/m3, mark: assumed}
  N2_sat: {value: 14 g N/m3, mark: assumed}
  YD: null
  fD: null
  KE5: null
  KFAD: null
  KFNAA: null
  KNOA: null
  KIC: null
  CO2_sat: null
  P_buffer: null

derived:
  c: 1
  on_N2O: G * an * eta5 * monod(S_N2O, KN2O) * inhibition(S_NO, KI5)
  K1: null
  K2: null
  Kw: null
  D: null

composites:
  COD: S_I + S_S + X_I + X_S + X_H + X_AOB + X_NOB + X_AMX + X_P
  TKN: {value: S_NH + S_ND + X_ND + iB * (X_H + X_AOB + X_NOB + X_AMX) + iP * X_P}
  TSS: 0.75 * (X_I + X_S + X_H + X_AOB + X_NOB + X_AMX + X_P)

pH_balance: null
lab: null

processes:
  aerobic_growth: &no_buffer {stoichiometry: {S_ALK: null, S_IC: null}}
  nitrate_reduction: *no_buffer
  nitrite_reduction: *no_buffer
  no_reduction: *no_buffer
  n2o_reduction: *no_buffer
  aob_growth: *no_buffer
  nob_growth: *no_buffer
  ammonification: *no_buffer
  aerobic_growth_on_ethanol: null
  nitrate_reduction_on_ethanol: null
  nitrite_reduction_on_ethanol: null
  no_reduction_on_ethanol: null
  n2o_reduction_on_ethanol: null
  aob_nitrite_reduction: null
  aob_no_reduction: null
  anammox_growth:
    rate: muM * X_AMX * inhibition(S_O, KOM) * monod(S_NH, KNHM) * monod(S_NO2, KNO2M)
    stoichiometry: {X_AMX: 1, S_NH: -iB - 1 / YM, S_NO2: -1 / YM - 7 / 8, S_NO3: 7 / 8, S_N2: 2 / YM}
  anammox_decay:
    rate: bM * X_AMX
    stoichiometry: {X_AMX: -1, X_S: 1 - fP, X_P: fP, X_ND: "?"}
