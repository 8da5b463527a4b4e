"""Whatever the layout, what enters has left, has been removed or is still there."""

import random

import pytest

import twin
from tests.plant.flowsheets import SEWAGE, write_plant

QUANTITIES = ("COD", "N", "P")
DOSED = {"N": "S_NH", "P": "S_P"}
IN_ASM2D = {"S_NH": "S_NH4", "S_P": "S_PO4", "S_O": "S_O2"}
OWN_PARAMETERS = {"mu_AUT": (0.3, 1.5), "k_PRE": (0.3, 3), "Y_H": (0.5, 0.7), "Y_PO4": (0.3, 0.5)}


def random_unit(draw, kind):
    if kind == "tank":
        unit = {
            "volume": draw.uniform(100, 600),
            "kla": draw.uniform(0, 200),
            "initial": {"X_B": 900, "X_I": 300},
        }
        unit["doses"] = {part: draw.uniform(0, 3000) for part in DOSED.values()}
        if draw.random() < 0.3:
            unit["carriers"] = {"solids": "TSS", "capacity": 700, "softness": 50}
        return unit
    if kind == "separator":
        return {"removes": {part: draw.random() for part in draw.sample(["solids", "S_O", "S_P", "X_I"], 2)}}
    if kind == "settler":
        layers = draw.randint(2, 5)
        return {
            "area": draw.uniform(50, 200),
            "depth": 3,
            "layers": layers,
            "feed_layer": draw.randint(1, layers),
        }
    return {}


def random_units(draw):
    """A chain with branches. Those that go back end in a tank, so that no loop is algebraic."""
    kinds = ["tank", *draw.choices(["tank", "junction", "separator", "settler"], k=draw.randint(2, 4))]
    names = [f"u{index}" for index in range(len(kinds))]
    units = {}
    for index, kind in enumerate(kinds):
        tanks = [name for name, other in zip(names[: index + 1], kinds, strict=False) if other == "tank"]
        branches = {}
        for number in range(draw.randint(1, 2)):
            size = (
                {"flow": draw.uniform(1, 20)}
                if draw.random() < 0.4
                else {"fraction": draw.uniform(0.02, 0.2)}
            )
            branch = size | {"to": draw.choice([None, *tanks, *names[index + 1 :]])}
            if kind == "separator":
                branch |= draw.choice(
                    [{}, {"thickens": draw.uniform(0, 2)}, {"captures": draw.uniform(0, 0.4)}]
                )
            branches[f"b{number}"] = branch
        following = names[index + 1] if index + 1 < len(names) else None
        units[names[index]] = {"type": kind, "to": following, "branches": branches} | random_unit(draw, kind)
    return units


def with_metal_and_aeration(draw, units):
    """The same layout for ASM2d. Each tank gets metal, and an alpha, a saturation and kinetics of its own."""
    sludge = {"X_H": 900, "X_PAO": 300, "X_PP": 60, "X_PHA": 20, "X_AUT": 80, "X_I": 300, "S_ALK": 6}
    for unit in units.values():
        if unit["type"] == "separator":
            unit["removes"] = {IN_ASM2D.get(part, part): share for part, share in unit["removes"].items()}
        if unit["type"] == "tank":
            unit["initial"] = sludge
            unit["doses"] = {IN_ASM2D[part]: dose for part, dose in unit["doses"].items()}
            unit["doses"]["S_Me"] = draw.uniform(1000, 8000)
            unit["alpha"] = draw.uniform(0.4, 1)
            unit["oxygen_saturation"] = {"depth": draw.uniform(0, 6), "beta": 0.95}
            unit["temperature"] = draw.uniform(10, 25)
            unit["parameters"] = {name: draw.uniform(*ends) for name, ends in OWN_PARAMETERS.items()}
    return units


def gains(name, tank, metal=None):
    """The mass flows into a tank that come with no water. `metal` is its molar mass, in ASM2d."""
    doses = tank["doses"]
    if not metal:
        return {"COD": f"-{name}.oxygen_transfer"} | {q: doses[part] for q, part in DOSED.items()}
    moles = doses["S_Me"] / metal
    charge = doses["S_NH4"] / 14 - 1.5 * doses["S_PO4"] / 31 + 3 * moles
    nutrients = {"N": doses["S_NH4"], "P": doses["S_PO4"]}
    return {"COD": f"-{name}.oxygen_transfer", "metal": moles, "charge": charge} | nutrients


def balances(units, metal=None):
    leaving = [f"{name}.out" for name, unit in units.items() if not unit["to"]]
    for name, unit in units.items():
        leaving += [f"{name}.{key}" for key, branch in unit["branches"].items() if not branch["to"]]
    kpis = {"water_in": "total(feed.flow)", "water_out": f"total({' + '.join(f'{s}.flow' for s in leaving)})"}
    for q in gains("u0", units["u0"], metal):
        gained = [f"feed.flow * feed.content.{q}"]
        lost = [f"{s}.flow * {s}.content.{q}" for s in leaving]
        held = []
        for name, unit in units.items():
            if unit["type"] == "tank":
                gained.append(str(gains(name, unit, metal)[q]))
                held.append(f"{name}.volume * {name}.content.{q}")
            lost += [f"{name}.removed.content.{q}"] * (unit["type"] == "separator")
            held += [f"{name}.held.content.{q}"] * (unit["type"] == "settler")
        kpis[f"{q}_in"] = f"total({' + '.join(gained)})"
        kpis[f"{q}_out"] = f"total({' + '.join(lost)}) + change({' + '.join(held)})"
    return kpis


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(n, marks=pytest.mark.slow) for n in range(8, 40))]
)
def test_random_flowsheets_conserve_water_cod_nitrogen_and_phosphorus(tmp_path, seed):
    units = random_units(random.Random(seed))
    feed = {"to": "u0", "flow": "1000 + 300 * sin(7 * t)", "concentrations": SEWAGE}
    kpis = twin.simulate(
        write_plant(tmp_path, units, influents={"feed": feed}, kpis=balances(units)), "1d"
    ).kpis
    for quantity in ("water", *QUANTITIES):
        assert kpis[f"{quantity}_out"] == pytest.approx(kpis[f"{quantity}_in"], rel=1e-6)


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 12))]
)
def test_random_flowsheets_in_asm2d_conserve_metal_and_charge_as_well(tmp_path, seed):
    draw = random.Random(seed)
    units = with_metal_and_aeration(draw, random_units(draw))
    metal = (55.85, 26.98)[seed % 2]
    feed = {"to": "u0", "flow": "1000 + 300 * sin(7 * t)", "lab": {"COD": 500, "TKN": 50, "TP": 9}}
    more = {"influents": {"feed": feed}, "parameters": {"M_Me": metal}, "kpis": balances(units, metal)}
    result = twin.simulate(write_plant(tmp_path, units, "asm2d", **more), "1d")
    assert result.final["u0.X_MeP"] > 1
    for quantity in ("water", *QUANTITIES, "metal", "charge"):
        assert result.kpis[f"{quantity}_out"] == pytest.approx(result.kpis[f"{quantity}_in"], rel=1e-6)


@pytest.mark.parametrize("fill", [60, 500])
def test_layered_sbr_conserves_mass_and_keeps_its_sludge_age(tmp_path, fill):
    phases = {
        "fill": {"duration": "4 h", "fill": fill, "air": True},
        "settle": {"duration": "3 h"},
        "draw": {"duration": "1 h", "draw": True},
    }
    sbr = {
        "type": "sbr",
        "minimum_volume": 600,
        "area": 200,
        "sludge_age": "10 d",
        "kla": 100,
        "phases": phases,
    }
    sbr |= {"initial": {"X_B": 2000, "X_I": 1000}, "layers": {"count": 5, "phases": ["settle", "draw"]}}
    kpis = {
        "fed": "total(feed.flow * feed.content.N)",
        "found": "total(r.out.flow * r.out.content.N + r.wasted.content.N) + change(r.volume * r.content.N)",
        "lost": "total(r.out.flow * r.out.TSS + r.wasted.TSS)",
        "due": "total(r.wasting * r.volume * r.TSS)",
        "clearest": "min(r.layer1.TSS / r.TSS)",
    }
    feed = {"to": "r", "flow": "r.feed", "concentrations": SEWAGE}
    got = twin.simulate(write_plant(tmp_path, {"r": sbr}, influents={"feed": feed}, kpis=kpis), "16h").kpis
    assert got["found"] == pytest.approx(got["fed"], rel=1e-3)
    assert got["lost"] == pytest.approx(got["due"], rel=1e-3)
    assert got["clearest"] < 0.05
