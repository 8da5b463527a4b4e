format: 1
name: asmn-n2o
source: >-
  ASMN (Hiatt and Grady 2008) with AOB denitrification (Mampaey et al. 2013, scenario A) and ethanol as a
  second substrate. Parameters at 30 °C from Lindblom, Arnell and Jeppsson (2015), Svenskt Vatten
  Utveckling project 11-106; see also Water Sci. Technol. 73(4), 798-806 (2016). The report prints no
  equations, so these are rebuilt. It gives no temperature correction of the rates.

components:
  S_I: {meaning: soluble inert, unit: g COD/m3, contents: {COD: 1, C: 1 / 32}}
  S_S: {meaning: readily degradable, unit: g COD/m3, contents: {COD: 1, C: 1 / 32}}
  S_E: {meaning: ethanol, unit: g COD/m3, contents: {COD: 1, C: 1 / 48}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_NH: {meaning: total ammonia, unit: g N/m3, contents: {N: 1, charge: 1 / 14}}
  S_NO2: {meaning: total nitrite, unit: g N/m3, contents: {COD: -24 / 7, N: 1, charge: -1 / 14}}
  S_NO3: {meaning: nitrate, unit: g N/m3, contents: {COD: -32 / 7, N: 1, charge: -1 / 14}}
  S_NO: {meaning: nitric oxide, unit: g N/m3, contents: {COD: -20 / 7, N: 1}, gas: {kla_ratio: 0.20}}
  S_N2O: {meaning: nitrous oxide, unit: g N/m3, contents: {COD: -16 / 7, N: 1}, gas: {kla_ratio: 0.91}}
  S_N2:
    meaning: dinitrogen
    unit: g N/m3
    contents: {COD: -12 / 7, N: 1}
    gas: {kla_ratio: 0.94, saturation: N2_sat}
  S_ND: {meaning: soluble organic N, unit: g N/m3, contents: {N: 1}}
  # At a fixed pH, negative alkalinity is base that the plant is owed.
  S_ALK: {meaning: alkalinity, unit: mol/m3, contents: {charge: -1}, signed: true}
  S_IC:
    meaning: inorganic carbon (matters only with computed pH)
    unit: mol/m3
    contents: {C: 1}
    gas: {kla_ratio: 0.9, saturation: CO2_sat, volatile: S_IC * h^2 / D}  # assumed
  X_I: {meaning: particulate inert, unit: g COD/m3, particulate: true, contents: {COD: 1, C: 1 / 32}}
  X_S: {meaning: slowly degradable, unit: g COD/m3, particulate: true, contents: {COD: 1, C: 1 / 32}}
  X_H:
    {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_AOB:
    {meaning: ammonia oxidisers, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_NOB:
    {meaning: nitrite oxidisers, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_P: {meaning: decay products, unit: g COD/m3, particulate: true, contents: {COD: 1, N: iP, C: 1 / 32}}
  X_ND: {meaning: particulate organic N, unit: g N/m3, particulate: true, contents: {N: 1}}

oxygen: {component: S_O, saturation: O2_sat}

parameters:  # published unless marked
  fP: 0.08
  iB: 0.086 g N/g COD
  iP: 0.06 g N/g COD
  YH: 0.6 g COD/g COD
  etaY: 0.9
  YA: 0.18 g COD/g N
  YN: 0.06 g COD/g N
  YD: {value: 0.125 g COD/g N, mark: fitted, note: to two measured cycles and the plant's own schedule}
  muH: 9.8 1/d
  bH: 1.3 1/d
  muA: 2.0 1/d
  bA: 0.23 1/d
  muN: 1.2 1/d
  bN: 0.11 1/d
  kh: 6.8 1/d
  eta2: 0.28
  eta3: 0.16
  eta4: 0.35
  eta5: 0.35
  etah: 0.4
  fD: 0.12
  KS: 20 g COD/m3
  KS5: 100 g COD/m3
  KE5: 1 g COD/m3
  KOH: 0.01 g O2/m3
  KOA: 1.0 g O2/m3
  KON: 1.4 g O2/m3
  KNO3: 0.2 g N/m3
  KNO2: 0.2 g N/m3
  KNO: 0.05 g N/m3
  KN2O: 0.05 g N/m3
  KI3: 0.5 g N/m3
  KI4: 0.3 g N/m3
  KI5: 0.001 g N/m3
  KNH: {value: 0.01 g N/m3, mark: assumed}
  KFA: 0.053 g N/m3
  KFAD: 0.368 g N/m3
  KIFAA: 1000 g N/m3
  KIFNAA: 100 g N/m3
  KFNAA: 0.003 g N/m3
  KNOA: 0.06 g N/m3
  KFNA: 0.001 g N/m3
  KIFAN: {value: 1000 g N/m3, mark: fitted, note: "the printed 0.2 washes out NOB, against the measurements"}
  KX: 0.15 g COD/g COD
  ka: 0.082 m3/(g COD d)
  KIC: {value: 0.1 mol/m3, mark: assumed}
  O2_sat: {value: 7.5 g O2/m3, mark: assumed}
  N2_sat: {value: 13 g N/m3, mark: assumed}
  CO2_sat: {value: 0.012 mol/m3, mark: assumed}
  P_buffer: {value: 1.7 mol/m3, mark: assumed, note: phosphate in the charge balance}

derived:
  Y: YH * etaY
  A: (1 - Y) / (8 / 7 * Y)
  B: 2 * A
  h: exp(-log(10) * pH)
  TK: T + 273.15
  FA: S_NH / (1 + h * exp(6344 / TK))  # free ammonia
  FNA: S_NO2 * h / (h + exp(-2300 / TK))  # free nitrous acid
  ox: monod(S_O, KOH)
  an: 1 - ox
  n: monod(S_NH, KNH)
  c: monod(S_IC, KIC) if pH_is_computed else 1
  G: muH * X_H * n
  GA: muA * X_AOB * monod(S_O, KOA) * c
  H: kh * X_H / (KX * X_H + X_S + 1e-9) * (ox + etah * an * monod(S_NO3 + S_NO2 + S_NO + S_N2O, KNO3))
  on_NO3: G * an * eta2 * monod(S_NO3, KNO3)
  on_NO2: G * an * eta3 * monod(S_NO2, KNO2) * inhibition(S_NO, KI3)
  on_NO: G * an * eta4 * S_NO / (KNO + S_NO + S_NO^2 / KI4)
  on_N2O: G * an * eta5 * monod(S_N2O, KN2O) * inhibition(FNA, KI5)
  K1: 10^-(3404.71 / TK + 0.032786 * TK - 14.8435)
  K2: 10^-(2902.39 / TK + 0.02379 * TK - 6.498)
  Kw: 10^-(4470.99 / TK + 0.01706 * TK - 6.0875)
  D: h^2 + K1 * h + K1 * K2

composites:
  NOx: S_NO2 + S_NO3
  COD: S_I + S_S + S_E + X_I + X_S + X_H + X_AOB + X_NOB + X_P
  TKN: S_NH + S_ND + X_ND + iB * (X_H + X_AOB + X_NOB) + iP * X_P
  TN: TKN + NOx + S_NO + S_N2O
  soluble_N: S_NH + S_ND + NOx + S_NO + S_N2O
  TSS: 0.75 * (X_I + X_S + X_H + X_AOB + X_NOB + X_P)

# Assumed; not in the report. Results below pH 6 are only qualitative.
pH_balance: >-
  S_IC * (K1 * h + 2 * K1 * K2) / D + (FA - FNA) / 14 + 1000 * (Kw / h - h)
  + P_buffer / (1 + h * 10^7.2) - S_ALK

processes:
  aerobic_growth:
    rate: G * ox * monod(S_S, KS)
    stoichiometry: {X_H: 1, S_S: -1 / YH, S_O: "?", S_NH: -iB, S_ALK: "?", S_IC: "?"}
  nitrate_reduction:
    rate: on_NO3 * monod(S_S, KS)
    stoichiometry: {X_H: 1, S_S: -1 / Y, S_NO3: -A, S_NO2: A, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  nitrite_reduction:
    rate: on_NO2 * monod(S_S, KS)
    stoichiometry: {X_H: 1, S_S: -1 / Y, S_NO2: -B, S_NO: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  no_reduction:
    rate: on_NO * monod(S_S, KS)
    stoichiometry: {X_H: 1, S_S: -1 / Y, S_NO: -B, S_N2O: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  n2o_reduction:
    rate: on_N2O * monod(S_S, KS5)
    stoichiometry: {X_H: 1, S_S: -1 / Y, S_N2O: -B, S_N2: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  aerobic_growth_on_ethanol:
    rate: G * ox * monod(S_E, KS)
    stoichiometry: {X_H: 1, S_E: -1 / YH, S_O: "?", S_NH: -iB, S_ALK: "?", S_IC: "?"}
  nitrate_reduction_on_ethanol:
    rate: on_NO3 * monod(S_E, KS)
    stoichiometry: {X_H: 1, S_E: -1 / Y, S_NO3: -A, S_NO2: A, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  nitrite_reduction_on_ethanol:
    rate: on_NO2 * monod(S_E, KS)
    stoichiometry: {X_H: 1, S_E: -1 / Y, S_NO2: -B, S_NO: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  no_reduction_on_ethanol:
    rate: on_NO * monod(S_E, KS)
    stoichiometry: {X_H: 1, S_E: -1 / Y, S_NO: -B, S_N2O: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  n2o_reduction_on_ethanol:
    rate: on_N2O * monod(S_E, KE5)
    stoichiometry: {X_H: 1, S_E: -1 / Y, S_N2O: -B, S_N2: B, S_NH: -iB, S_ALK: "?", S_IC: "?"}
  aob_growth:
    rate: GA * FA / (KFA + FA + FA^2 / KIFAA) * inhibition(FNA, KIFNAA)
    stoichiometry: {X_AOB: 1, S_NH: -iB - 1 / YA, S_NO2: 1 / YA, S_O: "?", S_ALK: "?", S_IC: "?"}
  aob_nitrite_reduction:
    rate: GA * fD * monod(FA, KFAD) * monod(FNA, KFNAA)
    stoichiometry: {X_AOB: 1, S_NH: -iB - 1 / YD, S_NO2: -1 / YD, S_NO: 2 / YD, S_O: "?", S_ALK: "?", S_IC: "?"}
  aob_no_reduction:
    rate: GA * fD * monod(FA, KFAD) * monod(S_NO, KNOA)
    stoichiometry:
      {X_AOB: 1, S_NH: -iB - 1 / YD, S_NO2: 1 / YD, S_NO: -2 / YD, S_N2O: 2 / YD, S_O: "?", S_ALK: "?", S_IC: "?"}
  nob_growth:
    rate: muN * X_NOB * monod(S_O, KON) * monod(FNA, KFNA) * inhibition(FA, KIFAN) * n * c
    stoichiometry: {X_NOB: 1, S_NH: -iB, S_NO2: -1 / YN, S_NO3: 1 / YN, S_O: "?", S_ALK: "?", S_IC: "?"}
  heterotroph_decay:
    rate: bH * X_H
    stoichiometry: {X_H: -1, X_S: 1 - fP, X_P: fP, X_ND: "?"}
  aob_decay:
    rate: bA * X_AOB
    stoichiometry: {X_AOB: -1, X_S: 1 - fP, X_P: fP, X_ND: "?"}
  nob_decay:
    rate: bN * X_NOB
    stoichiometry: {X_NOB: -1, X_S: 1 - fP, X_P: fP, X_ND: "?"}
  ammonification:
    rate: ka * S_ND * X_H
    stoichiometry: {S_ND: -1, S_NH: 1, S_ALK: "?"}
  hydrolysis:
    rate: H * X_S
    stoichiometry: {X_S: -1, S_S: 1}
  nitrogen_hydrolysis:
    rate: H * X_ND
    stoichiometry: {X_ND: -1, S_ND: 1}
