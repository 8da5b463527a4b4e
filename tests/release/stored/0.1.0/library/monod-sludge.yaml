format: 1
name: monod-sludge
source: >-
  Monod growth with decay, after S. P. P. Ottengraf (TH Eindhoven), a two-part article on step aeration in
  H2O (in Dutch), sections 5-7. Oxygen never limits.

# The source gives no COD of the sludge, so nothing can be balanced.
components:
  L: {meaning: degradable substrate, unit: g COD/m3}
  S: {meaning: sludge as dry solids, unit: g/m3, particulate: true, biomass: true}

parameters:  # published
  mu: 0.90 1/h
  K2: 0.03 1/h
  Y: 0.56 g/g COD
  L_m: 287 g COD/m3

composites:
  TSS: S

processes:
  growth:
    rate: mu * monod(L, L_m) * S
    stoichiometry: {S: 1, L: -1 / Y}
  decay:
    rate: K2 * S
    stoichiometry: {S: -1}
