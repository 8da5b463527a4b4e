format: 2
name: nitrifying-film
source: >-
  Two-step nitrification in a biofilm of constant biomass, at 14.8 °C. T. Wik (1998), Nitrifikation i
  biobädd: adsorption av ammonium i pilotanläggningarna vid Sjölundaverket, Chalmers University of
  Technology. The report gives no temperature law.

components:
  O2: {meaning: oxygen, unit: g O2/m3}
  NH4: {meaning: ammonium, unit: g N/m3, contents: {N: 1, charge: 1 / 14}}
  NO2: {meaning: nitrite, unit: g N/m3, contents: {N: 1, charge: -1 / 14}}
  NO3: {meaning: nitrate, unit: g N/m3, contents: {N: 1, charge: -1 / 14}}
  ALK: {meaning: alkalinity, unit: mol/m3, contents: {charge: -1}, signed: true}  # limits nothing
  Li: {meaning: lithium tracer, unit: g/m3, contents: {lithium: 1}}

oxygen: {component: O2, saturation: O2_sat}

made_for: {temperature: [12 °C, 18 °C]}  # its rates are for 14.8 °C; the margin is assumed

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:  # published unless marked
  X_ns:
    {value: 4400 g COD/m3, label: Density of ammonium oxidisers, range: [0, 50000],
     note: ammonium oxidisers in a m3 of film}
  X_nb:
    {value: 900 g COD/m3, label: Density of nitrite oxidisers, range: [0, 50000],
     note: nitrite oxidisers in a m3 of film}
  mu_ns: {value: 0.465 1/d, label: Growth rate of ammonium oxidisers, range: [0.05, 3]}
  mu_nb: {value: 0.768 1/d, label: Growth rate of nitrite oxidisers, range: [0.05, 3]}
  Y_ns: {value: 0.15 g COD/g N, label: Yield of ammonium oxidisers, range: [0.03, 0.4]}
  Y_nb: {value: 0.04 g COD/g N, label: Yield of nitrite oxidisers, range: [0.01, 0.2]}
  K_O: {value: 0.4 g O2/m3, label: Half-saturation of oxygen, range: [0.05, 3]}
  K_NH: {value: 1.0 g N/m3, label: Half-saturation of ammonium, range: [0.05, 10]}
  K_NO2: {value: 1.0 g N/m3, label: Half-saturation of nitrite, range: [0.05, 10]}
  O2_sat: {value: 10.1 g O2/m3, label: Oxygen saturation, range: [1, 50], mark: assumed, note: clean water}
  # From the paper that the report cites. They fall short of 3.43 and 1.14 by the COD of new biomass.
  O2_ns:
    {value: 3.22 g O2/g N, label: Oxygen used to oxidise ammonium, range: [2.5, 3.5], mark: assumed,
     note: Wezernak and Gannon 1967}
  O2_nb:
    {value: 1.11 g O2/g N, label: Oxygen used to oxidise nitrite, range: [0.8, 1.2], mark: assumed,
     note: Wezernak and Gannon 1967}

composites:
  NOx: NO2 + NO3
  TN: {label: Total nitrogen, value: NH4 + NOx}

processes:
  ammonium_oxidation:
    only_in: film
    rate: X_ns * mu_ns / Y_ns * monod(O2, K_O) * monod(NH4, K_NH)
    stoichiometry: {O2: -O2_ns, NH4: -1, NO2: 1, ALK: "?"}
  nitrite_oxidation:
    only_in: film
    rate: X_nb * mu_nb / Y_nb * monod(O2, K_O) * monod(NO2, K_NO2)
    stoichiometry: {O2: -O2_nb, NO2: -1, NO3: 1}
