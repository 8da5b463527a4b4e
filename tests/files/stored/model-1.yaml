# Frozen in format 1. Every later release must open it, so never edit it.
format: 1
name: two-step
source: Made up for this test.
components:
  S_NH: {meaning: ammonium, unit: g N/m3, contents: {N: 1}}
  S_NO: {meaning: nitrate, unit: mg N/L, contents: {N: 1, COD: -32 / 7}}
  S_N2: {unit: g N/m3, contents: {N: 1, COD: -12 / 7}, gas: {kla_ratio: 0.9, saturation: 0}}
  S_E: {unit: g COD/m3, contents: {COD: 1}}
  S_O: {contents: {COD: -1}}
  X_I: {particulate: true, contents: {COD: 1}}
oxygen: {component: S_O, saturation: 8 g/m3}
parameters:
  k: {value: 0.125 1/h, mark: assumed, note: first order}
  k_E: 1e-2 m3/(g d)
derived:
  uptake: k * S_NH
composites:
  TN: S_NH + S_NO
processes:
  nitrification:
    rate: uptake
    stoichiometry: {S_NH: -1, S_NO: "?", S_O: "?"}
  denitrification:
    rate: k_E * S_E * S_NO
    stoichiometry: {S_NO: -1, S_N2: 1, S_E: "?"}
