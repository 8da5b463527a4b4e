format: 2
name: asm1
source: >-
  Activated Sludge Model no. 1 (Henze et al. 1987), with the parameters at 15 °C of the IWA Benchmark
  Simulation Model no. 1 (Alex et al. 2008). The temperature coefficients are assumed.

# The benchmark rounds the oxygen equivalents of nitrate to 4.57 and 2.86, and so does this file.
components:
  S_I: {meaning: soluble inert COD, unit: g COD/m3, contents: {COD: 1}}
  S_S: {meaning: readily degradable COD, unit: g COD/m3, contents: {COD: 1}}
  X_I: {meaning: particulate inert COD, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_XP}}
  X_S: {meaning: slowly degradable COD, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  X_BH: {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: i_XB}}
  X_BA: {meaning: nitrifiers, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: i_XB}}
  X_P: {meaning: decay products, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_XP}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_NO: {meaning: nitrate and nitrite, unit: g N/m3, contents: {COD: -4.57, N: 1, charge: -1 / 14}}
  S_NH: {meaning: ammonium, unit: g N/m3, contents: {N: 1, charge: 1 / 14}}
  S_ND: {meaning: soluble organic N, unit: g N/m3, contents: {N: 1}}
  X_ND: {meaning: particulate organic N, unit: g N/m3, particulate: true, contents: {N: 1}}
  S_ALK: {meaning: alkalinity, unit: mol/m3, contents: {charge: -1}, signed: true}

oxygen: {component: S_O, saturation: O2_sat}
temperature: 15 °C  # unless the plant gives one

made_for: {temperature: [5 °C, 35 °C]}  # assumed; beyond these, growth no longer follows one factor a degree

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published unless marked
  Y_H: {value: 0.67 g COD/g COD, label: Yield of heterotrophs, range: [0.3, 0.85]}
  Y_A: {value: 0.24 g COD/g N, label: Yield of nitrifiers, range: [0.05, 0.4]}
  f_P: {value: 0.08, label: Inert share of decayed biomass, range: [0, 0.3]}
  i_XB: {value: 0.08 g N/g COD, label: Nitrogen in biomass, range: [0.03, 0.15]}
  i_XP: {value: 0.06 g N/g COD, label: Nitrogen in inert solids, range: [0, 0.12]}
  mu_H: {value: 4 1/d, label: Growth rate of heterotrophs, range: [0.5, 20]}
  K_S: {value: 10 g COD/m3, label: Half-saturation of substrate, range: [0.5, 250]}
  K_OH: {value: 0.2 g O2/m3, label: Half-saturation of oxygen for heterotrophs, range: [0.01, 2]}
  K_NO: {value: 0.5 g N/m3, label: Half-saturation of nitrate, range: [0.02, 5]}
  b_H: {value: 0.3 1/d, label: Decay rate of heterotrophs, range: [0.02, 3]}
  eta_g: {value: 0.8, label: Anoxic growth factor, range: [0.1, 1]}
  mu_A: {value: 0.5 1/d, label: Growth rate of nitrifiers, range: [0.1, 2.5]}
  K_NH: {value: 1 g N/m3, label: Half-saturation of ammonium, range: [0.05, 10]}
  K_OA: {value: 0.4 g O2/m3, label: Half-saturation of oxygen for nitrifiers, range: [0.05, 3]}
  b_A: {value: 0.05 1/d, label: Decay rate of nitrifiers, range: [0.005, 0.5]}
  k_h: {value: 3 1/d, label: Hydrolysis rate, range: [0.3, 20]}
  K_X: {value: 0.1 g COD/g COD, label: Half-saturation of hydrolysis, range: [0.005, 2]}
  eta_h: {value: 0.8, label: Anoxic hydrolysis factor, range: [0.05, 1]}
  k_a: {value: 0.05 m3/(g COD d), label: Ammonification rate, range: [0.005, 1]}
  O2_sat: {value: 8 g O2/m3, label: Oxygen saturation, range: [4, 20], note: it does not follow the temperature}

  # A rate grows by this factor with each degree above 15 °C.
  theta_mu_H: {value: 1.059, label: Temperature factor of heterotroph growth, range: [1, 1.2], mark: assumed}
  theta_b_H: {value: 1.084, label: Temperature factor of heterotroph decay, range: [1, 1.2], mark: assumed}
  theta_mu_A: {value: 1.108, label: Temperature factor of nitrifier growth, range: [1, 1.2], mark: assumed}
  theta_b_A: {value: 1.108, label: Temperature factor of nitrifier decay, range: [1, 1.2], mark: assumed}
  theta_k_h: {value: 1.037, label: Temperature factor of hydrolysis, range: [1, 1.2], mark: assumed}
  theta_k_a: {value: 1.046, label: Temperature factor of ammonification, range: [1, 1.2], mark: assumed}

  # Shares for the split of lab analyses, from the benchmark's influent. Measure your own if you can.
  f_S_I: {value: 0.0787, label: Soluble inert share of COD, range: [0, 0.5], mark: assumed, note: of COD}
  f_S_S: {value: 0.1823, label: Readily degradable share of COD, range: [0, 0.9], mark: assumed, note: of COD}
  f_X_I: {value: 0.1343, label: Particulate inert share of COD, range: [0, 0.6], mark: assumed, note: of COD}
  f_X_BH: {value: 0.0739, label: Biomass share of COD, range: [0, 0.4], mark: assumed, note: of COD}
  f_S_ND:
    {value: 0.3962, label: Soluble share of organic nitrogen, range: [0, 1], mark: assumed,
     note: of the organic N that biomass and inert solids do not hold}

derived:
  warmer: T - 15 °C
  aerobic: monod(S_O, K_OH)
  anoxic: inhibition(S_O, K_OH) * monod(S_NO, K_NO)
  growth: mu_H * theta_mu_H^warmer * monod(S_S, K_S) * X_BH
  hydrolysing: k_h * theta_k_h^warmer * X_BH / (K_X * X_BH + X_S + 1e-9) * (aerobic + eta_h * anoxic)

composites:
  COD: S_I + S_S + X_I + X_S + X_BH + X_BA + X_P
  BOD5: {label: BOD₅, value: 0.25 * (S_S + X_S + (1 - f_P) * (X_BH + X_BA)), unit: g O2/m3}
  TKN: {label: Kjeldahl nitrogen, value: S_NH + S_ND + X_ND + i_XB * (X_BH + X_BA) + i_XP * (X_P + X_I), unit: g N/m3}
  TN: {label: Total nitrogen, value: S_NO + TKN, unit: g N/m3}
  TSS: 0.75 * (X_I + X_S + X_BH + X_BA + X_P)

# An influent may give these analyses under `lab:`. X_S and X_ND take the rest, so the totals are kept.
# Their ranges are assumed, and tell a calibration what is plausible.
lab:
  analyses:
    COD: {meaning: total COD, unit: g COD/m3, range: [30, 50000]}
    TKN: {meaning: Kjeldahl nitrogen, unit: g N/m3, range: [3, 5000]}
    NH4: {meaning: ammonium, unit: g N/m3, range: [1, 5000]}
    soluble_COD: {meaning: COD after flocculation and filtering, unit: g COD/m3, default: (f_S_I + f_S_S) * COD}
    NOx: {meaning: nitrate and nitrite, unit: g N/m3, default: 0}
    alkalinity: {unit: mol/m3, default: 7}
  split:
    S_I: f_S_I * COD
    S_S: soluble_COD - S_I
    X_I: f_X_I * COD
    X_BH: f_X_BH * COD
    X_S: COD - S_I - S_S - X_I - X_BH - X_BA - X_P
    S_NO: NOx
    S_NH: NH4
    S_ND: f_S_ND * (TKN - S_NH - i_XB * (X_BH + X_BA) - i_XP * (X_I + X_P))
    X_ND: TKN - S_NH - S_ND - i_XB * (X_BH + X_BA) - i_XP * (X_I + X_P)
    S_ALK: alkalinity

processes:
  aerobic_growth:
    rate: growth * aerobic
    stoichiometry: {X_BH: 1, S_S: -1 / Y_H, S_O: "?", S_NH: "?", S_ALK: "?"}
  anoxic_growth:
    rate: growth * eta_g * anoxic
    stoichiometry: {X_BH: 1, S_S: -1 / Y_H, S_NO: -(1 - Y_H) / (2.86 * Y_H), S_NH: -i_XB, S_ALK: "?"}
    leaks: {N: the model has no dinitrogen, COD: dinitrogen counts as -1.71 g COD/g N}
  nitrification:
    rate: mu_A * theta_mu_A^warmer * monod(S_NH, K_NH) * monod(S_O, K_OA) * X_BA
    stoichiometry: {X_BA: 1, S_NO: 1 / Y_A, S_O: "?", S_NH: "?", S_ALK: "?"}
  heterotroph_decay:
    rate: b_H * theta_b_H^warmer * X_BH
    stoichiometry: {X_BH: -1, X_P: f_P, X_S: "?", X_ND: "?"}
  nitrifier_decay:
    rate: b_A * theta_b_A^warmer * X_BA
    stoichiometry: {X_BA: -1, X_P: f_P, X_S: "?", X_ND: "?"}
  ammonification:
    rate: k_a * theta_k_a^warmer * S_ND * X_BH
    stoichiometry: {S_ND: -1, S_NH: 1, S_ALK: "?"}
  hydrolysis:
    rate: hydrolysing * X_S
    stoichiometry: {X_S: -1, S_S: 1}
  nitrogen_hydrolysis:
    rate: hydrolysing * X_ND
    stoichiometry: {X_ND: -1, S_ND: 1}
