format: 2
name: nitrification
source: A grey-box model of one aerated basin, with the nitrifiers' amount and activity in one capacity.

components:
  S_NH: {meaning: ammonium, unit: g N/m3, contents: {N: 1}}
  S_NO: {meaning: nitrate formed, unit: g N/m3, contents: {N: 1, COD: -32 / 7}}
  S_O: {meaning: oxygen, unit: g O2/m3, contents: {COD: -1}}

oxygen: {component: S_O, saturation: O2_sat}

# The ranges are assumed: wide enough for any real sludge, and narrow enough to catch a slip of unit.
parameters:
  r:
    {value: 13 g N/m3/h, label: Nitrification capacity, range: [0.5, 200], mark: fitted,
     note: "to Boulder's basin 3, January to 14 February 2019"}
  K_NH: {value: 0.28 g N/m3, label: Half-saturation of ammonium, range: [0.02, 10], mark: fitted}
  K_O:
    {value: 0.4 g O2/m3, label: Half-saturation of oxygen, range: [0.02, 5], mark: published, note: the default of ASM1}
  O2_sat: {value: 8 g O2/m3, label: Oxygen saturation, range: [4, 20], mark: assumed}

processes:
  nitrification:
    rate: r * monod(S_NH, K_NH) * monod(S_O, K_O)
    stoichiometry: {S_NH: -1, S_NO: "?", S_O: "?"}
