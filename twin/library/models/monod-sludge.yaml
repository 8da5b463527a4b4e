format: 2
name: monod-sludge
source: >-
  Monod growth with decay, after S. P. P. Ottengraf (TH Eindhoven), a two-part article on step aeration in
  H2O (in Dutch), sections 5-7. Oxygen never limits.

# The source gives no COD of the sludge, so nothing can be balanced.
components:
  L: {meaning: degradable substrate, unit: g COD/m3}
  S: {meaning: dry sludge, unit: g/m3, particulate: true, biomass: true}

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published
  mu: {value: 0.90 1/h, label: Growth rate, range: [0.02, 3]}
  K2: {value: 0.03 1/h, label: Decay rate, range: [0, 0.3]}
  Y: {value: 0.56 g/g COD, label: Sludge yield, range: [0.1, 0.9]}
  L_m: {value: 287 g COD/m3, label: Half-saturation of substrate, range: [1, 2000]}

composites:
  TSS: S

processes:
  growth:
    rate: mu * monod(L, L_m) * S
    stoichiometry: {S: 1, L: -1 / Y}
  decay:
    rate: K2 * S
    stoichiometry: {S: -1}
