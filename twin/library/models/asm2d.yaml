format: 2
name: asm2d
source: >-
  Activated Sludge Model no. 2d (Henze et al. 1999), with its typical parameters at 20 °C. The matrix and the values
  were read in QSDsan's table of the model (QSD-Group/QSDsan), not in the report itself. The dissolved metal, the
  volatile solids and the lab split are additions.

components:
  S_O2: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_F: {meaning: fermentable COD, unit: g COD/m3, contents: {COD: 1, N: i_N_SF, P: i_P_SF}}
  S_A: {meaning: acetate, unit: g COD/m3, contents: {COD: 1, charge: -1 / 64}}
  S_I: {meaning: soluble inert COD, unit: g COD/m3, contents: {COD: 1, N: i_N_SI}}
  S_NH4: {meaning: ammonium, unit: g N/m3, contents: {N: 1, charge: 1 / 14}}
  S_N2: {meaning: dinitrogen, unit: g N/m3, contents: {COD: -24 / 14, N: 1}}
  S_NO3: {meaning: nitrate and nitrite, unit: g N/m3, contents: {COD: -64 / 14, N: 1, charge: -1 / 14}}
  S_PO4: {meaning: phosphate, unit: g P/m3, contents: {P: 1, charge: -1.5 / 31}}
  S_ALK: {meaning: alkalinity, unit: mol/m3, contents: {charge: -1}}
  # Dose a salt as this, in grams of iron or aluminium. It turns into hydroxide at once, and takes its alkalinity.
  # It is signed so that this fast rate has no corner at zero, over which the solver would stumble.
  S_Me: {meaning: dissolved metal, unit: g/m3, contents: {metal: 1 / M_Me, charge: 3 / M_Me}, signed: true}
  X_I: {meaning: particulate inert COD, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_N_XI, P: i_P_XI}}
  X_S: {meaning: slowly degradable COD, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_N_XS, P: i_P_XS}}
  X_H:
    {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true,
     contents: &cells {COD: 1, N: i_N_BM, P: i_P_BM}}
  X_PAO: {meaning: phosphate accumulators, unit: g COD/m3, particulate: true, biomass: true, contents: *cells}
  X_PP: {meaning: polyphosphate, unit: g P/m3, particulate: true, contents: {P: 1, charge: -1 / 31}}
  X_PHA: {meaning: stored PHA, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  X_AUT: {meaning: nitrifiers, unit: g COD/m3, particulate: true, biomass: true, contents: *cells}
  X_MeOH: {meaning: metal hydroxide, unit: g/m3, particulate: true, contents: {metal: 1 / M_MeOH}}
  X_MeP: {meaning: metal phosphate, unit: g/m3, particulate: true, contents: {metal: 1 / M_MeP, P: P_in_MeP}}

oxygen: {component: S_O2, saturation: O2_sat}
temperature: 20 °C  # unless the plant gives one

made_for: {temperature: [8 °C, 28 °C]}  # assumed; in warmer water, organisms that the model lacks displace the PAO

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published unless marked
  O2_sat: {value: 8 g O2/m3, label: Oxygen saturation, range: [4, 20], mark: assumed, note: as in BSM1}
  f_XI: {value: 0.1, label: Inert share of decayed biomass, range: [0, 0.3]}

  K_h: {value: 3 1/d, label: Hydrolysis rate, range: [0.3, 20]}
  K_X: {value: 0.1 g COD/g COD, label: Half-saturation of hydrolysis, range: [0.005, 2]}
  eta_NO3: {value: 0.6, label: Anoxic hydrolysis factor, range: [0.05, 1]}
  eta_fe: {value: 0.4, label: Anaerobic hydrolysis factor, range: [0.02, 1]}
  K_O2: {value: 0.2 g O2/m3, label: Half-saturation of oxygen for hydrolysis, range: [0.01, 2]}
  K_NO3: {value: 0.5 g N/m3, label: Half-saturation of nitrate for hydrolysis, range: [0.02, 5]}

  Y_H: {value: 0.625 g COD/g COD, label: Yield of heterotrophs, range: [0.3, 0.85]}
  mu_H: {value: 6 1/d, label: Growth rate of heterotrophs, range: [0.5, 20]}
  q_fe: {value: 3 1/d, label: Fermentation rate, range: [0.2, 20]}
  b_H: {value: 0.4 1/d, label: Decay rate of heterotrophs, range: [0.02, 3]}
  eta_NO3_H: {value: 0.8, label: Anoxic growth factor of heterotrophs, range: [0.1, 1]}
  K_F: {value: 4 g COD/m3, label: Half-saturation of fermentable COD for growth, range: [0.2, 100]}
  K_fe: {value: 4 g COD/m3, label: Half-saturation of fermentation, range: [0.2, 100]}
  K_A_H: {value: 4 g COD/m3, label: Half-saturation of acetate for heterotrophs, range: [0.2, 100]}
  K_O2_H: {value: 0.2 g O2/m3, label: Half-saturation of oxygen for heterotrophs, range: [0.01, 2]}
  K_NO3_H: {value: 0.5 g N/m3, label: Half-saturation of nitrate for heterotrophs, range: [0.02, 5]}
  K_NH4_H: {value: 0.05 g N/m3, label: Half-saturation of ammonium for heterotrophs, range: [0.001, 1]}
  K_P_H: {value: 0.01 g P/m3, label: Half-saturation of phosphate for heterotrophs, range: [0.0005, 0.5]}
  K_ALK_H: {value: 0.1 mol/m3, label: Half-saturation of alkalinity for heterotrophs, range: [0.005, 2]}

  Y_PAO: {value: 0.625 g COD/g COD, label: Yield of PAO, range: [0.3, 0.85]}
  Y_PO4: {value: 0.4 g P/g COD, label: Phosphate released for the PHA stored, range: [0.1, 0.8]}
  Y_PHA: {value: 0.2 g COD/g P, label: PHA used for the polyphosphate stored, range: [0.05, 0.6]}
  q_PHA: {value: 3 1/d, label: Storage rate of PHA, range: [0.3, 20]}
  q_PP: {value: 1.5 g P/(g COD d), label: Storage rate of polyphosphate, range: [0.1, 10]}
  mu_PAO: {value: 1 1/d, label: Growth rate of PAO, range: [0.1, 5]}
  b_PAO: {value: 0.2 1/d, label: Decay rate of PAO, range: [0.01, 1]}
  b_PP: {value: 0.2 1/d, label: Decay rate of polyphosphate, range: [0.01, 1]}
  b_PHA: {value: 0.2 1/d, label: Decay rate of PHA, range: [0.01, 1]}
  eta_NO3_PAO: {value: 0.6, label: Anoxic factor of PAO, range: [0, 1]}
  K_A_PAO: {value: 4 g COD/m3, label: Half-saturation of acetate for PAO, range: [0.2, 100]}
  K_O2_PAO: {value: 0.2 g O2/m3, label: Half-saturation of oxygen for PAO, range: [0.01, 2]}
  K_NO3_PAO: {value: 0.5 g N/m3, label: Half-saturation of nitrate for PAO, range: [0.02, 5]}
  K_NH4_PAO: {value: 0.05 g N/m3, label: Half-saturation of ammonium for PAO, range: [0.001, 1]}
  K_P_PAO: {value: 0.01 g P/m3, label: Half-saturation of phosphate for the growth of PAO, range: [0.0005, 0.5]}
  K_PS: {value: 0.2 g P/m3, label: Half-saturation of phosphate for its storage, range: [0.01, 5]}
  K_ALK_PAO: {value: 0.1 mol/m3, label: Half-saturation of alkalinity for PAO, range: [0.005, 2]}
  K_PP: {value: 0.01 g P/g COD, label: Half-saturation of polyphosphate in PAO, range: [0.001, 0.2]}
  K_MAX: {value: 0.34 g P/g COD, label: Most polyphosphate in PAO, range: [0.1, 0.7]}
  K_IPP: {value: 0.02 g P/g COD, label: Inhibition of storage by polyphosphate, range: [0.002, 0.3]}
  K_PHA: {value: 0.01 g COD/g COD, label: Half-saturation of PHA in PAO, range: [0.001, 0.3]}

  Y_A: {value: 0.24 g COD/g N, label: Yield of nitrifiers, range: [0.05, 0.4]}
  mu_AUT: {value: 1 1/d, label: Growth rate of nitrifiers, range: [0.1, 2.5]}
  b_AUT: {value: 0.15 1/d, label: Decay rate of nitrifiers, range: [0.005, 0.5]}
  K_O2_AUT: {value: 0.5 g O2/m3, label: Half-saturation of oxygen for nitrifiers, range: [0.05, 3]}
  K_NH4_AUT: {value: 1 g N/m3, label: Half-saturation of ammonium for nitrifiers, range: [0.05, 10]}
  K_P_AUT: {value: 0.01 g P/m3, label: Half-saturation of phosphate for nitrifiers, range: [0.0005, 0.5]}
  K_ALK_AUT: {value: 0.5 mol/m3, label: Half-saturation of alkalinity for nitrifiers, range: [0.02, 3]}

  M_Me: {value: 55.85 g/mol, label: Molar mass of the metal, range: [26, 57], note: iron; aluminium has 26.98}
  k_Me:
    {value: 10 1/min, label: Rate at which the metal forms hydroxide, range: [0.1, 100], mark: assumed,
     note: so fast that its value does not matter}
  k_PRE: {value: 1 m3/(g d), label: Precipitation rate, range: [0.02, 50], note: for iron}
  k_RED: {value: 0.6 1/d, label: Redissolution rate, range: [0, 10], note: for iron}
  K_ALK_PRE: {value: 0.5 mol/m3, label: Half-saturation of alkalinity for the metal, range: [0.02, 3]}

  i_N_SI: {value: 0.01 g N/g COD, label: Nitrogen in soluble inert COD, range: [0, 0.1]}
  i_N_SF: {value: 0.03 g N/g COD, label: Nitrogen in fermentable COD, range: [0, 0.1]}
  i_N_XI: {value: 0.02 g N/g COD, label: Nitrogen in inert solids, range: [0, 0.12]}
  i_N_XS: {value: 0.04 g N/g COD, label: Nitrogen in slowly degradable COD, range: [0, 0.12]}
  i_N_BM: {value: 0.07 g N/g COD, label: Nitrogen in biomass, range: [0.03, 0.15]}
  i_P_SF: {value: 0.01 g P/g COD, label: Phosphorus in fermentable COD, range: [0, 0.03]}
  i_P_XI: {value: 0.01 g P/g COD, label: Phosphorus in inert solids, range: [0, 0.03]}
  i_P_XS: {value: 0.01 g P/g COD, label: Phosphorus in slowly degradable COD, range: [0, 0.03]}
  i_P_BM: {value: 0.02 g P/g COD, label: Phosphorus in biomass, range: [0.005, 0.04]}
  i_TSS_XI: {value: 0.75 g TSS/g COD, label: Solids in particulate inert COD, range: [0.5, 2]}
  i_TSS_XS: {value: 0.75 g TSS/g COD, label: Solids in slowly degradable COD, range: [0.5, 1.5]}
  i_TSS_BM: {value: 0.9 g TSS/g COD, label: Solids in biomass, range: [0.7, 1.2]}
  i_COD_VSS: {value: 1.48 g COD/g VSS, label: COD of volatile solids, range: [1.2, 2], mark: assumed}

  # A rate grows by this factor with each degree above 20 °C. They are exp(0.04), exp(0.07) and exp(0.10), which
  # give the rates at 15 °C of the reference plant in QSD-Group/EXPOsan.
  theta_K_h: {value: 1.0408, label: Temperature factor of hydrolysis, range: [1, 1.2]}
  theta_mu_H: {value: 1.0725, label: Temperature factor of heterotroph growth and fermentation, range: [1, 1.2]}
  theta_b_H: {value: 1.0725, label: Temperature factor of heterotroph decay, range: [1, 1.2]}
  theta_mu_PAO: {value: 1.0408, label: Temperature factor of PAO growth and storage, range: [1, 1.2]}
  theta_b_PAO: {value: 1.0725, label: Temperature factor of the decay of PAO and their stores, range: [1, 1.2]}
  theta_mu_AUT: {value: 1.1052, label: Temperature factor of nitrifier growth, range: [1, 1.2]}
  theta_b_AUT: {value: 1.1052, label: Temperature factor of nitrifier decay, range: [1, 1.2]}

  # Shares for the split of lab analyses, from the reference plant's influent. Measure your own if you can.
  f_S_I: {value: 0.0787, label: Soluble inert share of COD, range: [0, 0.5], mark: assumed, note: of COD}
  f_S_S: {value: 0.1823, label: Readily degradable share of COD, range: [0, 0.9], mark: assumed, note: of COD}
  f_S_A: {value: 0.4, label: Acetate's share of the readily degradable COD, range: [0, 1], mark: assumed}
  f_X_I: {value: 0.1343, label: Particulate inert share of COD, range: [0, 0.6], mark: assumed, note: of COD}
  f_X_H: {value: 0.0739, label: Biomass share of COD, range: [0, 0.4], mark: assumed, note: of COD}

derived:
  warmer: T - 20 °C
  # With iron, a gram of phosphorus takes the published 3.45 g of hydroxide and gives 4.87 g of metal phosphate.
  M_MeOH: M_Me + 51.02 g/mol
  M_MeP: M_Me + 94.97 g/mol
  P_in_MeP: 30.97 g/mol / M_MeP

  aerobic_H: monod(S_O2, K_O2_H)
  anoxic_H: eta_NO3_H * inhibition(S_O2, K_O2_H) * monod(S_NO3, K_NO3_H)
  anaerobic_H: inhibition(S_O2, K_O2_H) * inhibition(S_NO3, K_NO3_H)
  active_H: theta_mu_H^warmer * monod(S_ALK, K_ALK_H) * X_H
  growth_H: mu_H * monod(S_NH4, K_NH4_H) * monod(S_PO4, K_P_H) * active_H
  growth_on_F: growth_H * monod(S_F, K_F) * S_F / (S_F + S_A + 1e-9)
  growth_on_A: growth_H * monod(S_A, K_A_H) * S_A / (S_F + S_A + 1e-9)

  aerobic_PAO: monod(S_O2, K_O2_PAO)
  anoxic_PAO: eta_NO3_PAO * inhibition(S_O2, K_O2_PAO) * monod(S_NO3, K_NO3_PAO)
  active_PAO: theta_mu_PAO^warmer * monod(S_ALK, K_ALK_PAO) * X_PAO
  PP_in_PAO: X_PP / (X_PAO + 1e-9)
  stocked_PAO: monod(X_PHA / (X_PAO + 1e-9), K_PHA) * active_PAO
  storing_PP: q_PP * monod(S_PO4, K_PS) * monod(max(K_MAX - PP_in_PAO, 0), K_IPP) * stocked_PAO
  growth_PAO: mu_PAO * monod(S_NH4, K_NH4_PAO) * monod(S_PO4, K_P_PAO) * stocked_PAO
  lysis_PAO: theta_b_PAO^warmer * monod(S_ALK, K_ALK_PAO)

composites:
  COD: S_F + S_A + S_I + X_I + X_S + X_H + X_PAO + X_PHA + X_AUT
  TKN:
    label: Kjeldahl nitrogen
    value: S_NH4 + i_N_SF * S_F + i_N_SI * S_I + i_N_XI * X_I + i_N_XS * X_S + i_N_BM * (X_H + X_PAO + X_AUT)
    unit: g N/m3
  TN: {label: Total nitrogen, value: S_NO3 + TKN, unit: g N/m3}
  TP:
    label: Total phosphorus
    value: >-
      S_PO4 + X_PP + P_in_MeP * X_MeP + i_P_SF * S_F + i_P_XI * X_I + i_P_XS * X_S + i_P_BM * (X_H + X_PAO + X_AUT)
    unit: g P/m3
  TSS: i_TSS_XI * X_I + i_TSS_XS * X_S + i_TSS_BM * (X_H + X_PAO + X_AUT) + 3.23 * X_PP + 0.6 * X_PHA + X_MeOH + X_MeP
  VSS: (X_I + X_S + X_H + X_PAO + X_AUT) / i_COD_VSS + 0.6 * X_PHA

# An influent may give these analyses under `lab:`. Organic matter holds fixed shares of N and P in this model, so
# ammonium and phosphate take the rest of TKN and TP, as X_S does of COD. All three totals are kept.
# Their ranges are assumed, and tell a calibration what is plausible.
lab:
  analyses:
    COD: {meaning: total COD, unit: g COD/m3, range: [30, 50000]}
    TKN: {meaning: Kjeldahl nitrogen, unit: g N/m3, range: [3, 5000]}
    TP: {meaning: total phosphorus, unit: g P/m3, range: [0.5, 1000]}
    soluble_COD: {meaning: COD after flocculation and filtering, unit: g COD/m3, default: (f_S_I + f_S_S) * COD}
    VFA: {meaning: volatile fatty acids, unit: g COD/m3, default: f_S_A * (soluble_COD - S_I)}
    NOx: {meaning: nitrate and nitrite, unit: g N/m3, default: 0}
    alkalinity: {unit: mol/m3, default: 7}
  split:
    S_I: f_S_I * COD
    S_A: VFA
    S_F: soluble_COD - S_I - S_A
    X_I: f_X_I * COD
    X_H: f_X_H * COD
    X_S: COD - S_I - S_A - S_F - X_I - X_H - X_PAO - X_PHA - X_AUT
    S_NO3: NOx
    S_NH4: TKN - i_N_SF * S_F - i_N_SI * S_I - i_N_XI * X_I - i_N_XS * X_S - i_N_BM * (X_H + X_PAO + X_AUT)
    S_PO4: >-
      TP - X_PP - 30.97 g/mol / (M_Me + 94.97 g/mol) * X_MeP
      - i_P_SF * S_F - i_P_XI * X_I - i_P_XS * X_S - i_P_BM * (X_H + X_PAO + X_AUT)
    S_ALK: alkalinity

# A gram of nitrate nitrogen that becomes dinitrogen takes up 40 / 14 g of COD.
processes:
  hydrolysis:  # aerobic, anoxic and anaerobic
    rate: >-
      K_h * theta_K_h^warmer * X_S * X_H / (K_X * X_H + X_S + 1e-9) * (monod(S_O2, K_O2)
      + inhibition(S_O2, K_O2) * (eta_NO3 * monod(S_NO3, K_NO3) + eta_fe * inhibition(S_NO3, K_NO3)))
    stoichiometry: {X_S: -1, S_F: 1, <<: &balanced {S_NH4: "?", S_PO4: "?", S_ALK: "?"}}

  aerobic_growth_on_F:
    label: Aerobic growth on fermentable COD
    rate: growth_on_F * aerobic_H
    stoichiometry: {X_H: 1, S_F: -1 / Y_H, S_O2: "?", <<: *balanced}
  aerobic_growth_on_A:
    label: Aerobic growth on acetate
    rate: growth_on_A * aerobic_H
    stoichiometry: {X_H: 1, S_A: -1 / Y_H, S_O2: "?", <<: *balanced}
  anoxic_growth_on_F:
    label: Anoxic growth on fermentable COD
    rate: growth_on_F * anoxic_H
    stoichiometry: {X_H: 1, S_F: -1 / Y_H, S_N2: (1 / Y_H - 1) * 14 / 40, S_NO3: "?", <<: *balanced}
  anoxic_growth_on_A:
    label: Anoxic growth on acetate
    rate: growth_on_A * anoxic_H
    stoichiometry: {X_H: 1, S_A: -1 / Y_H, S_N2: (1 / Y_H - 1) * 14 / 40, S_NO3: "?", <<: *balanced}
  fermentation:
    rate: q_fe * anaerobic_H * monod(S_F, K_fe) * active_H
    stoichiometry: {S_F: -1, S_A: 1, <<: *balanced}
  heterotroph_lysis:
    rate: b_H * theta_b_H^warmer * X_H
    stoichiometry: {X_H: -1, X_I: f_XI, X_S: 1 - f_XI, <<: *balanced}

  pha_storage:
    label: Storage of PHA
    rate: q_PHA * monod(S_A, K_A_PAO) * monod(PP_in_PAO, K_PP) * active_PAO
    stoichiometry: {S_A: -1, X_PHA: 1, X_PP: -Y_PO4, S_PO4: Y_PO4, S_ALK: "?"}
  aerobic_pp_storage:
    label: Aerobic storage of polyphosphate
    rate: storing_PP * aerobic_PAO
    stoichiometry: {X_PP: 1, S_PO4: -1, X_PHA: -Y_PHA, S_O2: "?", S_ALK: "?"}
  anoxic_pp_storage:
    label: Anoxic storage of polyphosphate
    rate: storing_PP * anoxic_PAO
    stoichiometry: {X_PP: 1, S_PO4: -1, X_PHA: -Y_PHA, S_NO3: "?", S_N2: "?", S_ALK: "?"}
  aerobic_pao_growth:
    label: Aerobic growth of PAO
    rate: growth_PAO * aerobic_PAO
    stoichiometry: {X_PAO: 1, X_PHA: -1 / Y_PAO, S_O2: "?", <<: *balanced}
  anoxic_pao_growth:
    label: Anoxic growth of PAO
    rate: growth_PAO * anoxic_PAO
    stoichiometry: {X_PAO: 1, X_PHA: -1 / Y_PAO, S_N2: (1 / Y_PAO - 1) * 14 / 40, S_NO3: "?", <<: *balanced}
  pao_lysis:
    label: Lysis of PAO
    rate: b_PAO * lysis_PAO * X_PAO
    stoichiometry: {X_PAO: -1, X_I: f_XI, X_S: 1 - f_XI, <<: *balanced}
  pp_lysis:
    label: Lysis of polyphosphate
    rate: b_PP * lysis_PAO * X_PP
    stoichiometry: {X_PP: -1, S_PO4: 1, S_ALK: "?"}
  pha_lysis:
    label: Lysis of PHA
    rate: b_PHA * lysis_PAO * X_PHA
    stoichiometry: {X_PHA: -1, S_A: 1, S_ALK: "?"}

  nitrification:
    rate: >-
      mu_AUT * theta_mu_AUT^warmer * monod(S_O2, K_O2_AUT) * monod(S_NH4, K_NH4_AUT) * monod(S_PO4, K_P_AUT)
      * monod(S_ALK, K_ALK_AUT) * X_AUT
    stoichiometry: {X_AUT: 1, S_NO3: 1 / Y_A, S_O2: "?", <<: *balanced}
  nitrifier_lysis:
    rate: b_AUT * theta_b_AUT^warmer * X_AUT
    stoichiometry: {X_AUT: -1, X_I: f_XI, X_S: 1 - f_XI, <<: *balanced}

  hydroxide_formation:
    rate: k_Me * monod(S_ALK, K_ALK_PRE) * S_Me
    stoichiometry: {S_Me: -1, X_MeOH: "?", S_ALK: "?"}
  precipitation:
    rate: k_PRE * S_PO4 * X_MeOH
    stoichiometry: {S_PO4: -1, X_MeOH: "?", X_MeP: "?", S_ALK: "?"}
  redissolution:
    rate: k_RED * monod(S_ALK, K_ALK_PRE) * X_MeP
    stoichiometry: {S_PO4: 1, X_MeOH: "?", X_MeP: "?", S_ALK: "?"}
