format: 2
name: anoxic-wats
source: >-
  The anoxic part of J. Vollertsen's WATS concept, in the simplified variant of a master's thesis in
  environmental engineering (Aalborg University, about 2007). Sulfide is not modelled.

# Nitrate takes up 1.14 g COD for each g N on its way to nitrite, and nitrite 1.71 on its way to N2.
components:
  SS: {meaning: readily degradable substrate, unit: g COD/m3, contents: {COD: 1}}
  XS1: {meaning: fast hydrolysable substrate, unit: g COD/m3, contents: {COD: 1}, particulate: true}
  XS2: {meaning: slowly hydrolysable substrate, unit: g COD/m3, contents: {COD: 1}, particulate: true}
  XB: {meaning: heterotrophic biomass, unit: g COD/m3, contents: {COD: 1}, particulate: true, biomass: true}
  NO3: {meaning: nitrate, unit: g N/m3, contents: {N: 1, COD: -2.85}}
  NO2: {meaning: nitrite, unit: g N/m3, contents: {N: 1, COD: -1.71}}
  N2: {meaning: nitrogen gas made, unit: g N/m3, contents: {N: 1}}

composites:
  NOx: NO3 + NO2

made_for: {temperature: [3 °C, 35 °C]}  # assumed; beyond these, growth no longer follows one factor a degree

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # at 20 °C
  mu: {value: 4.5 1/d, label: Growth rate on nitrate, range: [0.5, 20], mark: published}
  omega:
    {value: 0.40, label: Growth on nitrite beside nitrate, range: [0, 1.5], mark: published,
     note: "growth on nitrite while nitrate is present, over mu"}
  eps: {value: 0.1, label: Maintenance share, range: [0, 1], mark: published, note: maintenance over growth}
  Y: {value: 0.49, label: Yield, range: [0.1, 0.8], mark: published}
  K_S: {value: 5.3 g COD/m3, label: Half-saturation of substrate, range: [0.2, 100], mark: published}
  K_NO3: {value: 0.56 g N/m3, label: Half-saturation of nitrate, range: [0.02, 5], mark: published}
  K_NO2: {value: 0.187 g N/m3, label: Half-saturation of nitrite, range: [0.01, 5], mark: published}
  K_I:
    {value: 0 g N/m3, label: Inhibition by nitrate, range: [0, 10], mark: assumed,
     note: nitrate's inhibition; 0 makes it follow K_NO3}
  K_sw:
    {value: 0.1 g COD/m3, label: Substrate at which starvation begins, range: [0.001, 5], mark: assumed,
     note: maintenance turns from substrate to biomass}
  k_h1: {value: 5 1/d, label: Fast hydrolysis rate, range: [0, 30], mark: assumed}
  k_h2: {value: 0.5 1/d, label: Slow hydrolysis rate, range: [0, 10], mark: assumed}
  K_X1: {value: 1.5, label: Half-saturation of fast hydrolysis, range: [0.05, 10], mark: assumed}
  K_X2: {value: 0.5, label: Half-saturation of slow hydrolysis, range: [0.05, 10], mark: assumed}
  k_hF: {value: 1.07 1/d, label: Hydrolysis rate in the film, range: [0, 10], mark: published}
  alpha: {value: 1.07, label: Temperature factor, range: [1, 1.2], mark: published}

# The routes are a: nitrate, b: nitrite while nitrate is present, and c: nitrite once nitrate is gone.
derived:
  mu_a: mu
  mu_b: omega * mu
  mu_c: mu
  q_a: eps * mu_a
  q_b: eps * mu_b
  q_c: eps * mu_c
  active: alpha^(T - 20 °C) * XB
  X_a: monod(NO3, K_NO3) * active
  X_b: X_a * monod(NO2, K_NO2)
  X_c: inhibition(NO3, K_I if K_I > 0 else K_NO3) * monod(NO2, K_NO2) * active
  growing: monod(SS, K_S)
  fed: monod(SS, K_sw)
  # The electrons taken up, in mol/(m3 d), as a bottle test measures them.
  NUR:
    label: Uptake of electrons
    value: >-
      (2 / 1.14 * X_a * (mu_a * growing * (1 - Y) / Y + q_a)
      + 3 / 1.71 * ((X_b * mu_b + X_c * mu_c) * growing * (1 - Y) / Y + X_b * q_b + X_c * q_c)) / 14 g/mol

processes:
  growth_a: {rate: mu_a * growing * X_a, stoichiometry: {SS: -1 / Y, XB: 1, NO3: "?", NO2: "?"}}
  growth_b: {rate: mu_b * growing * X_b, stoichiometry: {SS: -1 / Y, XB: 1, NO2: "?", N2: "?"}}
  growth_c: {rate: mu_c * growing * X_c, stoichiometry: {SS: -1 / Y, XB: 1, NO2: "?", N2: "?"}}
  maintenance_a: {rate: q_a * fed * X_a, stoichiometry: {SS: -1, NO3: "?", NO2: "?"}}
  maintenance_b: {rate: q_b * fed * X_b, stoichiometry: {SS: -1, NO2: "?", N2: "?"}}
  maintenance_c: {rate: q_c * fed * X_c, stoichiometry: {SS: -1, NO2: "?", N2: "?"}}
  starvation_a: {rate: q_a * (1 - fed) * X_a, stoichiometry: {XB: -1, NO3: "?", NO2: "?"}}
  starvation_b: {rate: q_b * (1 - fed) * X_b, stoichiometry: {XB: -1, NO2: "?", N2: "?"}}
  starvation_c: {rate: q_c * (1 - fed) * X_c, stoichiometry: {XB: -1, NO2: "?", N2: "?"}}
  fast_hydrolysis:
    only_in: water
    rate: k_h1 * active * XS1 / (K_X1 * XB + XS1)
    stoichiometry: {XS1: -1, SS: 1}
  slow_hydrolysis:
    only_in: water
    rate: k_h2 * active * XS2 / (K_X2 * XB + XS2)
    stoichiometry: {XS2: -1, SS: 1}
  matrix_hydrolysis:
    only_in: film
    rate: k_hF * active
    stoichiometry: {SS: 1}
    leaks: {COD: the film's matrix is taken to be constant}
