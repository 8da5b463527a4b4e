format: 1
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
  Li: {meaning: "lithium, an inert tracer", unit: g/m3, contents: {lithium: 1}}

oxygen: {component: O2, saturation: O2_sat}

parameters:  # published unless marked
  X_ns: {value: 4400 g COD/m3, note: ammonium oxidisers in a m3 of film}
  X_nb: {value: 900 g COD/m3, note: nitrite oxidisers in a m3 of film}
  mu_ns: 0.465 1/d
  mu_nb: 0.768 1/d
  Y_ns: 0.15 g COD/g N
  Y_nb: 0.04 g COD/g N
  K_O: 0.4 g O2/m3
  K_NH: 1.0 g N/m3
  K_NO2: 1.0 g N/m3
  O2_sat: {value: 10.1 g O2/m3, mark: assumed, note: clean water}
  # From the paper that the report cites. They fall short of 3.43 and 1.14 by the COD of new biomass.
  O2_ns: {value: 3.22 g O2/g N, mark: assumed, note: Wezernak and Gannon 1967}
  O2_nb: {value: 1.11 g O2/g N, mark: assumed, note: Wezernak and Gannon 1967}

composites:
  NOx: NO2 + NO3
  TN: NH4 + NOx

processes:
  ammonium_oxidation:
    only_in: film
    rate: X_ns * mu_ns / Y_ns * monod(O2, K_O) * monod(NH4, K_NH)
    stoichiometry: {O2: -O2_ns, NH4: -1, NO2: 1, ALK: "?"}
  nitrite_oxidation:
    only_in: film
    rate: X_nb * mu_nb / Y_nb * monod(O2, K_O) * monod(NO2, K_NO2)
    stoichiometry: {O2: -O2_nb, NO2: -1, NO3: 1}
