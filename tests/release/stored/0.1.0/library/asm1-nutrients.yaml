format: 1
name: asm1-nutrients
source: >-
  Lindblom's (2003) extension of ASM1 to growth that is limited by nitrogen or phosphorus, as used by
  Carlsson (2004), master's thesis, Industrial Electrical Engineering and Automation, Lund University.
  Protozoa, soluble inerts and contents that are fixed multiples of a solid are left out; none affects a result.

components:
  S_S: {meaning: readily degradable, unit: g COD/m3, contents: {COD: 1}}
  X_S: {meaning: slowly degradable, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  X_BH: {meaning: heterotrophs, unit: g COD/m3, particulate: true, biomass: true, contents: {COD: 1, N: i_XB, P: i_P1}}
  X_P: {meaning: decay residue, unit: g COD/m3, particulate: true, contents: {COD: 1, N: i_XP, P: i_XPP}}
  X_I: {meaning: inert solids, unit: g COD/m3, particulate: true, contents: {COD: 1}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}
  S_NH: {meaning: ammonium, unit: g N/m3, contents: {N: 1}}
  S_ND: {meaning: soluble organic N, unit: g N/m3, contents: {N: 1}}
  X_ND: {meaning: particulate organic N, unit: g N/m3, particulate: true, contents: {N: 1}}
  S_P: {meaning: phosphate, unit: g P/m3, contents: {P: 1}}
  X_PD: {meaning: particulate organic P, unit: g P/m3, particulate: true, contents: {P: 1}}
  X_PE: {meaning: P stored in biomass above its minimum, unit: g P/m3, particulate: true, contents: {P: 1}}

oxygen: {component: S_O, saturation: S_sat}

parameters:  # published unless marked
  mu: 3 1/d
  b: 1.86 1/d
  k_h: 9 1/d
  k_a: 0.16 m3/g/d
  Y: 0.67
  f_P: 0.08
  K_X: 0.09
  i_XB: 0.05 g N/g COD
  i_XP: 0.035 g N/g COD
  i_P1: 0.005 g P/g COD
  i_P2: 0.005 g P/g COD
  i_XPP: 0.004 g P/g COD
  K_S: 20 g COD/m3
  K_O: 0.2 g O2/m3
  K_NH: 0.1 g N/m3
  K_P: 0.01 g P/m3
  K_iP: 0.2 g P/m3
  S_sat: {value: 8 g O2/m3, mark: fitted}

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
