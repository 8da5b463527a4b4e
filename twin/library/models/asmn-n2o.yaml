format: 2
name: asmn-n2o
source: >-
  ASMN (Hiatt and Grady 2008) with AOB denitrification (Mampaey et al. 2013, scenario A) and ethanol as a
  second substrate. Parameters at 30 °C from Lindblom, Arnell and Jeppsson (2015), Svenskt Vatten
  Utveckling project 11-106; see also Water Sci. Technol. 73(4), 798-806 (2016). The report prints no
  equations, so these are rebuilt. It gives no temperature correction of the rates.

components:
  S_I: {meaning: soluble inert COD, unit: g COD/m3, contents: {COD: 1, C: 1 / 32}}
  S_S: {meaning: readily degradable COD, unit: g COD/m3, contents: {COD: 1, C: 1 / 32}}
  S_E: {meaning: ethanol, unit: g COD/m3, contents: {COD: 1, C: 1 / 48}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_NH: {label: Ammonium, meaning: total ammonia, unit: g N/m3, contents: {N: 1, charge: 1 / 14}}
  S_NO2: {label: Nitrite, meaning: total nitrite, unit: g N/m3, contents: {COD: -24 / 7, N: 1, charge: -1 / 14}}
  S_NO3: {meaning: nitrate, unit: g N/m3, contents: {COD: -32 / 7, N: 1, charge: -1 / 14}}
  S_NO: {meaning: nitric oxide, unit: g N/m3, contents: {COD: -20 / 7, N: 1}, gas: {kla_ratio: 0.20}}
  S_N2O: {label: N₂O, meaning: nitrous oxide, unit: g N/m3, contents: {COD: -16 / 7, N: 1}, gas: {kla_ratio: 0.91}}
  S_N2:
    meaning: dinitrogen
    unit: g N/m3
    contents: {COD: -12 / 7, N: 1}
    gas: {kla_ratio: 0.94, saturation: N2_sat}
  S_ND: {meaning: soluble organic N, unit: g N/m3, contents: {N: 1}}
  # At a fixed pH, negative alkalinity is base that the plant is owed.
  S_ALK: {meaning: alkalinity, unit: mol/m3, contents: {charge: -1}, signed: true}
  S_IC:
    meaning: inorganic carbon  # matters only with a computed pH
    unit: mol/m3
    contents: {C: 1}
    gas: {kla_ratio: 0.9, saturation: CO2_sat, volatile: S_IC * h^2 / D}  # assumed
  X_I: {meaning: particulate inert COD, unit: g COD/m3, particulate: true, contents: {COD: 1, C: 1 / 32}}
  X_S: {meaning: slowly degradable COD, unit: g COD/m3, particulate: true, contents: {COD: 1, C: 1 / 32}}
  X_H:
    {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_AOB:
    {meaning: ammonia oxidisers, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_NOB:
    {meaning: nitrite oxidisers, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: iB, C: 1 / 32}}
  X_P: {meaning: decay products, unit: g COD/m3, particulate: true, contents: {COD: 1, N: iP, C: 1 / 32}}
  X_ND: {meaning: particulate organic N, unit: g N/m3, particulate: true, contents: {N: 1}}

oxygen: {component: S_O, saturation: O2_sat}

made_for: {temperature: [27 °C, 33 °C]}  # its rates are for 30 °C and follow no temperature; the margin is assumed

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published unless marked
  fP: {value: 0.08, label: Inert share of decayed biomass, range: [0, 0.3]}
  iB: {value: 0.086 g N/g COD, label: Nitrogen in biomass, range: [0.03, 0.15]}
  iP: {value: 0.06 g N/g COD, label: Nitrogen in decay products, range: [0, 0.12]}
  YH: {value: 0.6 g COD/g COD, label: Yield of heterotrophs, range: [0.3, 0.85]}
  etaY: {value: 0.9, label: Anoxic yield factor, range: [0.5, 1]}
  YA: {value: 0.18 g COD/g N, label: Yield of ammonia oxidisers, range: [0.03, 0.4]}
  YN: {value: 0.06 g COD/g N, label: Yield of nitrite oxidisers, range: [0.01, 0.2]}
  YD:
    {value: 0.125 g COD/g N, label: Yield of AOB denitrification, range: [0.02, 0.4], mark: fitted,
     note: to two measured cycles and the plant's own schedule}
  muH: {value: 9.8 1/d, label: Growth rate of heterotrophs, range: [1, 30]}
  bH: {value: 1.3 1/d, label: Decay rate of heterotrophs, range: [0.05, 4]}
  muA: {value: 2.0 1/d, label: Growth rate of ammonia oxidisers, range: [0.1, 5]}
  bA: {value: 0.23 1/d, label: Decay rate of ammonia oxidisers, range: [0.005, 1]}
  muN: {value: 1.2 1/d, label: Growth rate of nitrite oxidisers, range: [0.1, 5]}
  bN: {value: 0.11 1/d, label: Decay rate of nitrite oxidisers, range: [0.005, 1]}
  kh: {value: 6.8 1/d, label: Hydrolysis rate, range: [0.3, 30]}
  eta2: {value: 0.28, label: Factor of nitrate reduction, range: [0.01, 1]}
  eta3: {value: 0.16, label: Factor of nitrite reduction, range: [0.01, 1]}
  eta4: {value: 0.35, label: Factor of NO reduction, range: [0.01, 1]}
  eta5: {value: 0.35, label: Factor of N₂O reduction, range: [0.01, 1]}
  etah: {value: 0.4, label: Anoxic hydrolysis factor, range: [0.05, 1]}
  fD: {value: 0.12, label: Factor of AOB denitrification, range: [0, 1]}
  KS: {value: 20 g COD/m3, label: Half-saturation of substrate, range: [0.5, 250]}
  KS5: {value: 100 g COD/m3, label: Half-saturation of substrate for N₂O reduction, range: [0.5, 500]}
  KE5: {value: 1 g COD/m3, label: Half-saturation of ethanol for N₂O reduction, range: [0.1, 250]}
  KOH: {value: 0.01 g O2/m3, label: Half-saturation of oxygen for heterotrophs, range: [0.002, 2]}
  KOA: {value: 1.0 g O2/m3, label: Half-saturation of oxygen for ammonia oxidisers, range: [0.05, 3]}
  KON: {value: 1.4 g O2/m3, label: Half-saturation of oxygen for nitrite oxidisers, range: [0.05, 5]}
  KNO3: {value: 0.2 g N/m3, label: Half-saturation of nitrate, range: [0.02, 5]}
  KNO2: {value: 0.2 g N/m3, label: Half-saturation of nitrite, range: [0.02, 5]}
  KNO: {value: 0.05 g N/m3, label: Half-saturation of NO, range: [0.0001, 1]}
  KN2O: {value: 0.05 g N/m3, label: Half-saturation of N₂O, range: [0.002, 1]}
  KI3: {value: 0.5 g N/m3, label: Inhibition of nitrite reduction by NO, range: [0.02, 10]}
  KI4: {value: 0.3 g N/m3, label: Inhibition of NO reduction by NO, range: [0.02, 10]}
  KI5: {value: 0.001 g N/m3, label: Inhibition of N₂O reduction by nitrous acid, range: [0.0001, 1]}
  KNH: {value: 0.01 g N/m3, label: Half-saturation of ammonia as a nutrient, range: [0.001, 1], mark: assumed}
  KFA: {value: 0.053 g N/m3, label: Half-saturation of free ammonia, range: [0.002, 2]}
  KFAD: {value: 0.368 g N/m3, label: Half-saturation of free ammonia for AOB denitrification, range: [0.002, 5]}
  KIFAA: {value: 1000 g N/m3, label: Inhibition of ammonia oxidisers by free ammonia, range: [0.1, 10000]}
  KIFNAA: {value: 100 g N/m3, label: Inhibition of ammonia oxidisers by nitrous acid, range: [0.01, 1000]}
  KFNAA: {value: 0.003 g N/m3, label: Half-saturation of nitrous acid for ammonia oxidisers, range: [0.0001, 0.1]}
  KNOA: {value: 0.06 g N/m3, label: Half-saturation of NO for ammonia oxidisers, range: [0.001, 2]}
  KFNA: {value: 0.001 g N/m3, label: Half-saturation of nitrous acid for nitrite oxidisers, range: [0.00001, 0.05]}
  KIFAN:
    {value: 1000 g N/m3, label: Inhibition of nitrite oxidisers by free ammonia, range: [0.05, 10000], mark: fitted,
     note: "the printed 0.2 washes out NOB, against the measurements"}
  KX: {value: 0.15 g COD/g COD, label: Half-saturation of hydrolysis, range: [0.005, 2]}
  ka: {value: 0.082 m3/(g COD d), label: Ammonification rate, range: [0.005, 1]}
  KIC: {value: 0.1 mol/m3, label: Half-saturation of inorganic carbon, range: [0.005, 5], mark: assumed}
  O2_sat: {value: 7.5 g O2/m3, label: Oxygen saturation, range: [4, 20], mark: assumed}
  N2_sat: {value: 13 g N/m3, label: Dinitrogen saturation, range: [5, 40], mark: assumed}
  CO2_sat: {value: 0.012 mol/m3, label: CO₂ saturation, range: [0, 1], mark: assumed}
  P_buffer:
    {value: 1.7 mol/m3, label: Phosphate buffer, range: [0, 20], mark: assumed, note: phosphate in the charge balance}

derived:
  Y: YH * etaY
  A: (1 - Y) / (8 / 7 * Y)
  B: 2 * A
  h: exp(-log(10) * pH)
  TK: T + 273.15
  FA: {label: Free ammonia, value: S_NH / (1 + h * exp(6344 / TK)), unit: g N/m3}
  FNA: {label: Free nitrous acid, value: S_NO2 * h / (h + exp(-2300 / TK)), unit: g N/m3}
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
  TKN: {label: Kjeldahl nitrogen, value: S_NH + S_ND + X_ND + iB * (X_H + X_AOB + X_NOB) + iP * X_P, unit: g N/m3}
  TN: {label: Total nitrogen, value: TKN + NOx + S_NO + S_N2O, unit: g N/m3}
  soluble_N: {label: Dissolved nitrogen, value: S_NH + S_ND + NOx + S_NO + S_N2O}
  TSS: 0.75 * (X_I + X_S + X_H + X_AOB + X_NOB + X_P)

# Assumed; not in the report. Results below pH 6 are only qualitative.
pH_balance: >-
  S_IC * (K1 * h + 2 * K1 * K2) / D + (FA - FNA) / 14 g/mol + 1000 mol/m3 * (Kw / h - h)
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
