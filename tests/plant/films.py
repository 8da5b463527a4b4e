"""Small models and plants with a biofilm."""

import twin

MODEL = """
format: 1
name: film-test
components:
  S: {contents: {COD: 1}}
  P: {contents: {COD: 1}}
  G: {contents: {COD: 1}, only_in: water}
  B: {contents: {COD: 1}, only_in: film}
  X: {contents: {COD: 1}, particulate: true}
parameters: {k: 2000, k_water: 0, k_bind: 0, mu: 0, k_loss: 0}
composites: {TSS: 0.75 * X, COD: S + P + G + B + X}
processes:
  uptake: {rate: k * S, stoichiometry: {S: -1, P: 0.75, G: 0.25}, only_in: film}
  decay: {rate: k_water * S, stoichiometry: {S: -1, G: 1}, only_in: water}
  binding: {rate: k_bind * P, stoichiometry: {P: -1, B: 1}, only_in: film}
  growth: {rate: "mu * X * monod(S, 1)", stoichiometry: {S: -1, X: 1}}
  loss: {rate: k_loss * P, stoichiometry: {P: -1}, leaks: {COD: it is untracked}}
"""
PLANT = """
format: 1
name: film-test
model: model.yaml
tick: 1 h
numerics: {rtol: 1e-7, atol: 1e-9}
parameters: {Q: 24, V: 1, L: 0.001, D: 1e-4, ratio: 1}
influents:
  feed: {to: tank, flow: Q, concentrations: {S: 10}}
units:
  tank:
    type: tank
    volume: V
    biofilm:
      area: 50
      thickness: L
      layers: 4
      grading: ratio
      diffusivity: {S: D, P: 0}
"""
BULK = 10
L = 0.001
RADIUS = 0.0015
PIPE = {"area": None, "pipe": {"diameter": 2 * RADIUS, "length": 1000}}
HELD = {"fixed": {"S": BULK}}


def write_film_plant(folder):
    (folder / "model.yaml").write_text(MODEL)
    (folder / "plant.yaml").write_text(PLANT)
    return folder / "plant.yaml"


def film_plant(folder, film=None, tank=None, **overrides):
    overrides |= {f"units.tank.biofilm.{key}": value for key, value in (film or {}).items()}
    overrides |= {f"units.tank.{key}": value for key, value in (tank or {}).items()}
    return twin.load_plant(write_film_plant(folder), overrides=overrides)


def final(plant, span="1d"):
    return twin.simulate(plant, span, every="0").final
