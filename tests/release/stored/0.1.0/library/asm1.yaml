format: 1
name: asm1
source: >-
  Activated Sludge Model no. 1 (Henze et al. 1987), with the parameters at 15 °C of the IWA Benchmark
  Simulation Model no. 1 (Alex et al. 2008). The temperature coefficients are assumed.

# The benchmark rounds the oxygen equivalents of nitrate to 4.57 and 2.86, and so does this file.
components:
  S_I: {meaning: soluble inert, unit: g COD/m3, contents: {COD: 1}}
  S_S: {meaning: readily degradable, unit: g COD/m3, contents: {COD: 1}}
  X_I: {meaning: particulate inert, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_XP}}
  X_S: {meaning: slowly degradable, unit: g COD/m3, particulate: true, contents: {COD: 1}}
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

parameters:  # published unless marked
  Y_H: 0.67 g COD/g COD
  Y_A: 0.24 g COD/g N
  f_P: 0.08
  i_XB: 0.08 g N/g COD
  i_XP: 0.06 g N/g COD
  mu_H: 4 1/d
  K_S: 10 g COD/m3
  K_OH: 0.2 g O2/m3
  K_NO: 0.5 g N/m3
  b_H: 0.3 1/d
  eta_g: 0.8
  mu_A: 0.5 1/d
  K_NH: 1 g N/m3
  K_OA: 0.4 g O2/m3
  b_A: 0.05 1/d
  k_h: 3 1/d
  K_X: 0.1 g COD/g COD
  eta_h: 0.8
  k_a: 0.05 m3/(g COD d)
  O2_sat: {value: 8 g O2/m3, note: it does not follow the temperature}

  # A rate grows by this factor with each degree above 15 °C.
  theta_mu_H: {value: 1.059, mark: assumed}
  theta_b_H: {value: 1.084, mark: assumed}
  theta_mu_A: {value: 1.108, mark: assumed}
  theta_b_A: {value: 1.108, mark: assumed}
  theta_k_h: {value: 1.037, mark: assumed}
  theta_k_a: {value: 1.046, mark: assumed}

  # Shares for the split of lab analyses, from the benchmark's influent. Measure your own if you can.
  f_S_I: {value: 0.0787, mark: assumed, note: of COD}
  f_S_S: {value: 0.1823, mark: assumed, note: of COD}
  f_X_I: {value: 0.1343, mark: assumed, note: of COD}
  f_X_BH: {value: 0.0739, mark: assumed, note: of COD}
  f_S_ND: {value: 0.3962, mark: assumed, note: of the organic N that biomass and inert solids do not hold}

derived:
  warmer: T - 15
  aerobic: monod(S_O, K_OH)
  anoxic: inhibition(S_O, K_OH) * monod(S_NO, K_NO)
  growth: mu_H * theta_mu_H^warmer * monod(S_S, K_S) * X_BH
  hydrolysing: k_h * theta_k_h^warmer * X_BH / (K_X * X_BH + X_S + 1e-9) * (aerobic + eta_h * anoxic)

composites:
  COD: S_I + S_S + X_I + X_S + X_BH + X_BA + X_P
  BOD5: 0.25 * (S_S + X_S + (1 - f_P) * (X_BH + X_BA))
  TKN: S_NH + S_ND + X_ND + i_XB * (X_BH + X_BA) + i_XP * (X_P + X_I)
  TN: S_NO + TKN
  TSS: 0.75 * (X_I + X_S + X_BH + X_BA + X_P)

# An influent may give these analyses under `lab:`. X_S and X_ND take the rest, so the totals are kept.
lab:
  analyses:
    COD: {meaning: total COD, unit: g COD/m3}
    TKN: {meaning: Kjeldahl nitrogen, unit: g N/m3}
    NH4: {meaning: ammonium, unit: g N/m3}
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
