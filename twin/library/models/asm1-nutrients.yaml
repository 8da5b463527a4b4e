format: 2
name: asm1-nutrients
source: >-
  Lindblom's (2003) extension of ASM1 to growth that is limited by nitrogen or phosphorus, as used by
  Carlsson (2004), master's thesis, Industrial Electrical Engineering and Automation, Lund University.
  Protozoa, soluble inerts and contents that are fixed multiples of a solid are left out; none affects a result.

components:
  S_S: {meaning: readily degradable COD, unit: g COD/m3, contents: {COD: 1}}
  X_S: {meaning: slowly degradable COD, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  X_BH: {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: i_XB, P: i_P1}}
  X_P: {meaning: decay residue, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_XP, P: i_XPP}}
  X_I: {meaning: inert solids, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_NH: {meaning: ammonium, unit: g N/m3, contents: {N: 1}}
  S_ND: {meaning: soluble organic N, unit: g N/m3, contents: {N: 1}}
  X_ND: {meaning: particulate organic N, unit: g N/m3, particulate: true, contents: {N: 1}}
  S_P: {meaning: phosphate, unit: g P/m3, contents: {P: 1}}
  X_PD: {meaning: particulate organic P, unit: g P/m3, particulate: true, contents: {P: 1}}
  X_PE: {meaning: stored P, unit: g P/m3, particulate: true, contents: {P: 1}}  # above the least in biomass

oxygen: {component: S_O, saturation: S_sat}

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published unless marked
  mu: {value: 3 1/d, label: Growth rate, range: [0.5, 20]}
  b: {value: 1.86 1/d, label: Decay rate, range: [0.02, 6]}
  k_h: {value: 9 1/d, label: Hydrolysis rate, range: [0.3, 30]}
  k_a: {value: 0.16 m3/g/d, label: Ammonification rate, range: [0.005, 1]}
  Y: {value: 0.67, label: Yield, range: [0.3, 0.85]}
  f_P: {value: 0.08, label: Inert share of decayed biomass, range: [0, 0.3]}
  K_X: {value: 0.09, label: Half-saturation of hydrolysis, range: [0.005, 2]}
  i_XB: {value: 0.05 g N/g COD, label: Nitrogen in biomass, range: [0.01, 0.15]}
  i_XP: {value: 0.035 g N/g COD, label: Nitrogen in decay residue, range: [0, 0.12]}
  i_P1: {value: 0.005 g P/g COD, label: Least phosphorus in biomass, range: [0.001, 0.03]}
  i_P2: {value: 0.005 g P/g COD, label: Phosphorus that biomass can store, range: [0, 0.03]}
  i_XPP: {value: 0.004 g P/g COD, label: Phosphorus in decay residue, range: [0, 0.03]}
  K_S: {value: 20 g COD/m3, label: Half-saturation of substrate, range: [0.5, 250]}
  K_O: {value: 0.2 g O2/m3, label: Half-saturation of oxygen, range: [0.01, 2]}
  K_NH: {value: 0.1 g N/m3, label: Half-saturation of ammonium, range: [0.005, 2]}
  K_P: {value: 0.01 g P/m3, label: Half-saturation of phosphate, range: [0.001, 0.5]}
  K_iP: {value: 0.2 g P/m3, label: Half-saturation of phosphorus storage, range: [0.01, 5]}
  S_sat: {value: 8 g O2/m3, label: Oxygen saturation, range: [4, 20], mark: fitted}

derived:
  hydrolysis_rate: k_h * monod(S_O, K_O) * X_BH / (K_X * X_BH + X_S)

composites:
  solids: X_S + X_BH + X_P + X_I

processes:
  # The source prints the substrate term inside min(); only this reading gives its steady states.
  growth:
    rate: mu * monod(S_O, K_O) * monod(S_S, K_S) * min(monod(S_NH, K_NH), monod(S_P, K_P)) * X_BH
    stoichiometry: {X_BH: 1, S_S: -1 / Y, X_PE: "i_P2 * monod(S_P, K_iP)", S_O: "?", S_NH: "?", S_P: "?"}
  decay:
    rate: b * X_BH
    stoichiometry: {X_BH: -1, X_P: f_P, X_S: "?", X_ND: "?", X_PD: "?"}
  release_of_stored_P:  # the part of decay that would otherwise divide by X_BH
    rate: b * X_PE
    stoichiometry: {X_PE: -1, X_PD: 1}
  ammonification:
    rate: k_a * S_ND * X_BH
    stoichiometry: {S_ND: -1, S_NH: 1}
  hydrolysis:
    rate: hydrolysis_rate * X_S
    stoichiometry: {X_S: -1, S_S: 1}
  hydrolysis_of_N:
    rate: hydrolysis_rate * X_ND
    stoichiometry: {X_ND: -1, S_ND: 1}
  hydrolysis_of_P:
    rate: hydrolysis_rate * X_PD
    stoichiometry: {X_PD: -1, S_P: 1}
