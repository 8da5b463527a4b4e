"""The keys of a model file."""

from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, WithJsonSchema, field_validator, model_validator

from twin.files.descriptions import Description, Labelled, Ranged
from twin.files.expressions import Expression, constant
from twin.files.fields import (
    Concentration,
    Formula,
    Name,
    Quantity,
    Ratio,
    Temperature,
    UnitName,
    to_expression,
)
from twin.files.parameters import ParameterBlock
from twin.files.schema import Block
from twin.files.units import Unit, parse_unit

CONDITIONS = {
    "T": Description("Temperature", parse_unit("°C")),
    "pH": Description("pH"),
    "pH_is_computed": Description("Whether the pH is computed"),
}


def _coefficient(value: Any) -> Expression | None:
    return None if value == "?" else to_expression(value)


Coefficient = Annotated[
    Expression | None, PlainValidator(_coefficient), WithJsonSchema({"type": ["number", "string"]})
]


class Gas(Block):
    """How air strips a dissolved component."""

    kla_ratio: Ratio = constant(1)  # its kLa over that of oxygen
    saturation: Formula = constant(0)
    volatile: Formula | None = None  # the part that can leave, where that is not all of it


class Oxygen(Block):
    """The component that aeration adds, and its saturation."""

    component: Name
    saturation: Concentration


class Component(Labelled):
    """One component of a model: a column of the Gujer matrix."""

    meaning: str = ""
    unit: UnitName = Field(default_factory=lambda: parse_unit("g/m3"))
    contents: dict[Name, Formula] = {}  # conserved quantity → amount in one unit of the component
    particulate: bool = False
    biomass: bool = False  # grows from itself, so a search for a steady state seeds it and reports its loss
    signed: bool = False  # may be negative, so is not clipped at zero in rates
    gas: Gas | None = None
    only_in: Literal["film", "water"] | None = None  # it never crosses a biofilm's surface


class Derived(Labelled):
    """A named formula of a model: a composite such as TSS, or a term that several rates share."""

    value: Formula
    unit: UnitName | None = None  # says what it is counted as, such as g N/m3

    @model_validator(mode="before")
    @classmethod
    def _from_bare_value(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"value": data}

    @field_validator("unit")
    @classmethod
    def _is_in_model_units(cls, unit: Unit | None) -> Unit | None:
        if unit and (abs(unit.scale - 1) > 1e-12 or unit.offset):
            raise ValueError("a model counts in g, mol, m and d, as in g N/m3 or mol/(m3 d).")
        return unit


class Reaction(Labelled):
    """One process of a model: a row of the Gujer matrix."""

    rate: Formula
    stoichiometry: dict[Name, Coefficient]
    only_in: Literal["film", "water"] | None = None
    leaks: dict[Name, Annotated[str, Field(min_length=1)]] = {}  # conserved quantity → the reason


class Analysis(Ranged):
    """Something that a lab measures in an influent, such as COD or TKN."""

    meaning: str = ""
    unit: UnitName = Field(default_factory=lambda: parse_unit("g/m3"))
    default: Formula | None = None  # without one, an influent must give it


class LabSplit(Block):
    """How an influent's analyses become components. These names hide the model's composites."""

    analyses: dict[Name, Analysis] = Field(min_length=1)
    split: dict[Name, Formula]


class Conditions(Block):
    """The conditions for which a model's equations and values were made, each as [lowest, highest]."""

    temperature: tuple[Quantity, Quantity] | None = None
    pH: tuple[Quantity, Quantity] | None = None


class ModelFile(Labelled):
    """The top level of a model file."""

    format: int
    name: str
    extends: str | None = None
    source: str = ""
    components: dict[Name, Component] = Field(min_length=1)
    oxygen: Oxygen | None = None
    temperature: Temperature | None = None  # for a plant that gives none
    made_for: Conditions = Field(default_factory=Conditions)
    parameters: dict[Name, ParameterBlock] = {}
    derived: dict[Name, Derived] = {}
    composites: dict[Name, Derived] = {}
    processes: dict[Name, Reaction] = {}
    lab: LabSplit | None = None
    pH_balance: Formula | None = None  # zero at the true pH, and rising with pH
