format: 1
name: decay
components:
  A: {unit: g/m3}
parameters:
  k: 1 1/d
  runaway: 0 m3/g/d
processes:
  decay: {rate: k * A, stoichiometry: {A: -1}}
  runaway: {rate: runaway * A * A, stoichiometry: {A: 1}}
