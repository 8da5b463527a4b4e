# Frozen in format 2. Every later release must open it, so never edit it.
format: 2
name: first-order
label: First-order nitrification
made_for: {temperature: [50 °F, 77 °F], pH: [6.5, 8.5]}
components:
  S_NH: {label: Ammonium, unit: mg N/L, contents: {N: 1}}
  S_NO: {meaning: nitrate, unit: g N/m3, contents: {N: 1}}
parameters:
  k: {value: 0.125 1/h, label: Rate constant, range: [0.01, 1]}
derived:
  warmth: empirical(2^((T - 15) / 10))
composites:
  TN: {label: Total nitrogen, value: S_NH + S_NO, unit: g N/m3}
processes:
  nitrification: {label: Nitrification, rate: k * warmth * S_NH, stoichiometry: {S_NH: -1, S_NO: "?"}}
