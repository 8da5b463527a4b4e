"""Small plant files for tests."""

import yaml

import twin

# Growth on COD, N and P with decay. Every coefficient but the yield follows from conservation.
MODEL = {
    "format": 1,
    "name": "small",
    "components": {
        "S_S": {"contents": {"COD": 1}},
        "S_O": {"contents": {"COD": -1}},
        "S_NH": {"contents": {"N": 1}},
        "S_P": {"contents": {"P": 1}},
        "X_B": {"particulate": True, "biomass": True, "contents": {"COD": 1, "N": 0.08, "P": 0.02}},
        "X_I": {"particulate": True, "contents": {"COD": 1, "N": 0.02, "P": 0.005}},
    },
    "oxygen": {"component": "S_O", "saturation": 8},
    "composites": {"TSS": "0.75 * (X_B + X_I)", "COD": "S_S + X_B + X_I"},
    "processes": {
        "growth": {
            "rate": "4 * monod(S_S, 10) * monod(S_O, 0.2) * monod(S_NH, 0.1) * monod(S_P, 0.1) * X_B",
            "stoichiometry": {"X_B": 1, "S_S": -1.6, "S_O": "?", "S_NH": "?", "S_P": "?"},
        },
        "decay": {
            "rate": "0.3 * X_B",
            "stoichiometry": {"X_B": -1, "X_I": 0.1, "S_S": "?", "S_NH": "?", "S_P": "?"},
        },
    },
}
TANK = {"type": "tank", "volume": 500}
SEWAGE = {"S_S": 300, "S_O": 1, "S_NH": 30, "S_P": 8, "X_B": 20, "X_I": 60}


def write_plant(folder, units, model=MODEL, **more):
    """Unless `more` gives influents, 1000 m³/d of sewage enter the first unit."""
    feed = {"to": next(iter(units)), "flow": 1000, "concentrations": SEWAGE}
    if isinstance(model, dict):
        (folder / "model.yaml").write_text(yaml.safe_dump(model, sort_keys=False))
        model = "model.yaml"
    plant = {"format": 1, "name": "test", "model": model, "influents": {"feed": feed}, "units": units}
    (path := folder / "plant.yaml").write_text(yaml.safe_dump(plant | more, sort_keys=False))
    return path


def final(path, span="1h"):
    return twin.simulate(path, span, solver="cvodes").final
