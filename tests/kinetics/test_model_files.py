"""Model files: conservation, extending a parent, and what is refused."""

import pytest

from tests.plant.flowsheets import write_plant
from twin.files.errors import InputError
from twin.files.library import bundled
from twin.kinetics.model import load_model

Y_H = 0.67
Y_A = 0.24
F_P = 0.08
I_XB = 0.08
I_XP = 0.06
REDUCED = (1 - Y_H) / (2.86 * Y_H)
DECAY = {"X_S": 1 - F_P, "X_P": F_P, "X_ND": I_XB - F_P * I_XP}
# The matrix as printed by Alex et al. (2008), for the rows that the file leaves to conservation.
ASM1 = {
    "aerobic_growth": {"S_O": -(1 - Y_H) / Y_H, "S_NH": -I_XB, "S_ALK": -I_XB / 14},
    "anoxic_growth": {"S_NO": -REDUCED, "S_ALK": (REDUCED - I_XB) / 14},
    "nitrification": {
        "S_O": -(4.57 - Y_A) / Y_A,
        "S_NH": -I_XB - 1 / Y_A,
        "S_ALK": -I_XB / 14 - 1 / (7 * Y_A),
    },
    "heterotroph_decay": DECAY,
    "nitrifier_decay": DECAY,
    "ammonification": {"S_ALK": 1 / 14},
}
LOSES_NITROGEN = """processes:
  stripping:
    rate: 0.1 * S_NH
    stoichiometry: {S_NH: -1, S_ALK: -1 / 14}
"""


@pytest.fixture
def extend(tmp_path):
    def write(text):
        (path := tmp_path / "mine.yaml").write_text(f"format: 1\nname: mine\nextends: asm1\n{text}")
        return path

    return write


@pytest.mark.parametrize("process", ASM1)
def test_conservation_gives_the_printed_coefficients_of_asm1(process):
    model = load_model(bundled("models")["asm1"])
    solved = model.coefficients(process, model.sample())
    assert {name: float(solved[name]) for name in ASM1[process]} == pytest.approx(ASM1[process])


def test_a_model_changes_adds_and_drops_parts_of_its_parent(extend):
    text = "parameters: {Y_H: 0.5}\nderived: {twice: 2 * aerobic}\nprocesses: {ammonification: null}"
    model = load_model(extend(text))
    sample = model.sample({"S_O": 0.2})
    assert float(model.coefficients("aerobic_growth", sample)["S_O"]) == pytest.approx(-1)
    assert float(sample.lookup("twice")) == pytest.approx(1)
    assert "ammonification" not in model.file.processes


def test_a_matrix_that_loses_nitrogen_is_refused_with_its_line(extend, tmp_path, run_twin):
    plant = write_plant(
        tmp_path, {"a": {"type": "tank", "volume": 1}}, extend(LOSES_NITROGEN).name, influents={}
    )
    ran = run_twin("check", plant)
    assert ran.status == 2
    assert (
        "mine.yaml:7: processes.stripping.stoichiometry: N is not conserved: the process loses 1" in ran.err
    )


def test_a_declared_leak_is_allowed_and_counted(extend):
    model = load_model(extend(LOSES_NITROGEN + "    leaks: {N: ammonia goes to the air}"))
    assert float(model.imbalance("stripping", "N", model.sample())) == -1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("derived: {a: b, b: a}", "circular definition: "),
        ("derived: {a: S_NH4}", 'Did you mean "S_NH"'),
        ("derived: {mu_H: 3}", "already used in parameters"),
        ("processes: {p: {rate: 1, stoichiometry: {S_S: -1, X_S: '?', S_I: '?'}}}", "only 1 of the 2"),
        ("processes: {p: {rate: 1, stoichiometry: {S_Q: 1}}}", "no such component"),
        ("processes: {hydrolysis: {leaks: {S: why}}}", "no component contains this"),
        ("components: {S_P: {unit: kg/m3}}", "must be counted in g/m3"),
        ("lab: {split: {S_Q: COD}}", "no such component"),
        ("lab: {split: {S_I: 0.1 * BOD}}", "is no analysis"),
        ("lab: {split: {S_I: X_S}}", "circular definition: "),
    ],
)
def test_a_faulty_model_is_refused(extend, text, words):
    with pytest.raises(InputError, match=r"\.yaml:\d+") as refused:
        load_model(extend(text))
    assert words in str(refused.value)


def test_a_model_cannot_extend_itself(tmp_path):
    (path := tmp_path / "mine.yaml").write_text("format: 1\nname: mine\nextends: mine.yaml")
    with pytest.raises(InputError, match="extends this file in turn"):
        load_model(path)
