"""Units inside formulas, and the dimensions that follow from them."""

import casadi as ca
import pytest

from twin.files.dimensions import Kind, MismatchError, UnitTracer
from twin.files.expressions import Evaluator
from twin.files.fields import to_expression
from twin.files.units import inner_unit, parse_unit, times

UNITS = {
    "nox": "mg N/L", "dose": "kg", "rate": "kg/h", "flow": "m3/d", "pump": "L/h", "srt": "d", "T": "°C",
    "warm": "°F", "share": "%", "gas": "ppm", "pace": "", "bore": "m", "L": "m", "d": "m",
}  # fmt: skip
VALUES = {"pace": 0.5, "nox": 4.0, "L": 2.0, "d": 4.0, "h": 10.0, "T": 25.0}


def check(text, wanted=None, *, strict=True):
    tracer = UnitTracer(lambda name: Kind.of_name(parse_unit(UNITS[name]), strict=strict), strict)
    tracer.require(to_expression(text), [] if wanted is None else [Kind.declared(parse_unit(wanted))])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("pace * 2 h", 1 / 24),
        ("pace*2h", 1 / 24),
        ("90 min + 30 min", 1 / 12),
        ("nox > 3 mg/L", 1),
        ("nox > 0.005 kg N/m3", 0),
        ("nox / 2 g/m3", 2),  # a quantity is one number
        ("pace * 3 mg/L", 1.5),  # though the plant has an L
        ("pace * 3 g / L", 0.75),  # with spaces, the plant's L
        ("pace * 60 m3/pace", 60),
        ("h * 12 h", 5),
        ("max(1 kg/(g/m3) * nox, 2 kg)", 4000),
        ("pace * 2 1/h", 24),
        ("4 (L/h)/(mg/L)", 0.096),
        ("pace * 500 W", 6),
        ("pace * 4 cm^2", 2e-4),
        ("pace * 0.05 m3/(g COD d)", 0.025),
        ("(pace * 1.5e3 g N2O-N/d)", 750),
        ("50 % * pace", 0.25),
        ("T - 20 °C", 5),
        ("T - 20 degC", 5),
        ("2 h if nox > 3 g/m3 and pace else 1 h", 1 / 12),
        ("2 IF nox > 3 AND NOT pace > 1 ELSE 1", 2),
        ("pace * 400 EUR/t", 2e-4),
        ("empirical(nox^0.5 + pace)", 2.5),
    ],
)
def test_a_number_in_a_formula_carries_its_unit(text, value):
    evaluate = Evaluator(lambda name: ca.SX(VALUES[name]))
    assert float(evaluate(to_expression(text))) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T + 5 K", "a level or a difference"),
        ("T - 68 °F", "Write it in °C"),
        ("nox > 3 mgl", '"mgl" follows a number, and is no unit'),
        ("pace * 2 pace", '"pace" follows a number'),
        ("pace * 1e400 h", "only numbers"),
        ("pace * 2,5 h", "The decimal mark is a point"),
    ],
)
def test_a_unit_that_cannot_be_read_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        to_expression(text)


SOUND = [
    ("dose / rate + 2 h * pace", "h"),
    ("max(dose - 100 kg, 0)", "kg"),
    ("nox > 3", ""),  # mg/L is g/m3
    ("srt > 10 and flow < 500", ""),  # both are declared in the unit in which they are held
    ("30 * pace", "g/m3"),
    ("0 if pace > 1 else rate", "kg/d"),
    ("1 - share", "%"),
    ("share > 5 %", ""),
    ("dose / (rate * srt) * 44 / 28", "%"),
    ("1.07^(T - 20) * exp(-2300 / (T + 273.15))", ""),
    ("T + 3 °C * sin(2 * pi * srt / 1 d)", "°F"),
    ("pi * bore^2 / 4 * 100 m", "m3"),
    ("sqrt(bore * L)", "m"),
    ("(srt / 1 h)^pace", ""),
    ("monod(nox, 0.5) * rate", "kg/h"),
    ("total(flow * nox) / total(flow)", "mg/L"),
    ("time_when(nox > 3)", "h"),
    ("empirical(2.1 * flow^0.8 + nox)", "kWh/d"),
    ("dose + empirical(flow^0.8)", "kg"),
]
WRONG_IN_BOTH = [
    (
        "dose + rate",
        None,
        r'"dose" is a mass \(kg\), and "rate" is a mass flow \(kg/h\), so they cannot be added',
    ),
    ("nox > dose", None, "a mass .* a concentration .* compared"),
    ("max(pump, 2 h)", None, r"put together in max\(\)"),
    ("dose if nox > 3 else rate", None, "two cases of one value"),
    ("flow * nox", "kg", r"is a mass flow \(g/d\), the wrong kind of unit here: this takes a mass \(kg\)"),
    ("total(rate)", "kg/h", "is a mass"),
    ("nox - gas", None, "write a concentration in water as mg/L"),
    ("T + nox", None, "a temperature"),
    ("pace", "kg", '"pace" is a plain number, and this takes a mass'),
    ("min(dose, pace)", None, "is a plain number"),
]
WRONG_IN_FORMAT_2 = [
    ("dose > 100", None, '"100" beside it has no unit. .* "100 kg"'),
    ("pump - 5 * pace", None, "beside it has no unit"),
    ("share > 90", None, '"90 %"'),
    ("share > 1", None, '"1 %"'),
    ("warm > 50", None, "beside it has no unit. .* in °C"),
    ("max(T) - min(T)", "°F", "may be a difference"),
    ("change(T)", "°F", "may be a difference"),
    ("pump * max(pace, 0,5)", None, '"0,5" could be one number or two'),
    ("flow * nox > 100", None, "beside it has no unit"),
    ("pace * 2 / 24", "h", "has no unit, and this takes a time"),
    ("0 if pace else 50", "%", "has no unit"),
    ("0.004 * flow", "kWh/d", "is a flow"),
    ("pace * flow", "kg/d", "is a flow"),
    ("pace", "m3/d", "is a plain number"),
    ("exp(-srt)", None, r"exp\(\) takes a plain number. .* empirical\(\)"),
    ("srt^pace", None, "the base of a power"),
    ("2^srt", None, "an exponent"),
]


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(("text", "unit"), SOUND)
def test_a_sound_formula_passes_and_would_not_as_an_area_per_mole(text, unit, strict):
    check(text, unit, strict=strict)
    if strict and "empirical" not in text and text != "30 * pace":
        with pytest.raises(MismatchError):
            check(text, "cm2/mol")


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(("text", "unit", "cause"), WRONG_IN_BOTH)
def test_a_sure_mismatch_names_both_sides(text, unit, cause, strict):
    with pytest.raises(MismatchError, match=cause):
        check(text, unit, strict=strict)


@pytest.mark.parametrize(("text", "unit", "cause"), WRONG_IN_FORMAT_2)
def test_a_number_that_could_be_misread_is_silent_in_format_1_alone(text, unit, cause):
    check(text, unit, strict=False)
    with pytest.raises(MismatchError, match=cause):
        check(text, unit)


@pytest.mark.parametrize(
    ("unit", "factor", "text"),
    [
        ("mg N/L", "m3/d", "g N/d"),
        ("g N/m3", "m/d", "g N/(m2 d)"),
        ("mmol/L", "m3", "mol"),
        ("L", "1/m3", ""),
    ],
)
def test_a_product_keeps_its_basis_and_reads_back(unit, factor, text):
    product = times(parse_unit(unit), factor)
    assert product.text == text
    assert parse_unit(text) == product
    assert inner_unit(product.dimension).dimension == product.dimension


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("GPM", "gpm"),
        ("gal/min", "USgal/min"),
        ("nm3/h", "Nm3/h"),
        ("M3", "m3"),
        ("mgN/l", "mg N/L"),
        ("mg/L N", "mg N/L"),
        ("g Cod/L", "g COD/L"),
        ("USD/kwh", "USD/kWh"),
    ],
)
def test_an_everyday_spelling_of_a_unit_is_refused_with_ours(typed, meant):
    with pytest.raises(ValueError, match=f'unknown unit "{typed}". Did you mean "{meant}"'):
        parse_unit(typed)
