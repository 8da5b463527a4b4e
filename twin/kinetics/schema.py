"""The keys of a model file."""

from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema, field_validator, model_validator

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
    read_by,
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
    Expression | None, read_by(_coefficient), WithJsonSchema({"type": ["number", "string"]})
]


class Gas(Block):
    """How air strips a dissolved component."""

    kla_ratio: Ratio = constant(1)
    """Its kLa over that of oxygen."""
    saturation: Formula = constant(0)
    """Its concentration in balance with the air."""
    volatile: Formula | None = None
    """The part that can leave, as a formula; all of it unless given."""


class Oxygen(Block):
    """The component that aeration adds, and its saturation."""

    component: Name
    """Such as `S_O`."""
    saturation: Concentration
    """A concentration, or a parameter."""


class Component(Labelled):
    """One component of a model: a column of the Gujer matrix."""

    meaning: str = ""
    """A few words, which people see if there is no `label`."""
    unit: UnitName = Field(default_factory=lambda: parse_unit("g/m3"))
    """A form of g/m³ or mol/m³, such as `mg N/L`."""
    contents: dict[Name, Formula] = {}
    """The amount of each conserved quantity in one unit of it, such as `{COD: 1, N: i_XB}`."""
    particulate: bool = False
    """It settles, and carriers and separators act on it."""
    biomass: bool = False
    """It grows from itself, so `twin steady` seeds it and reports its wash-out."""
    signed: bool = False
    """It may be negative, as alkalinity may."""
    gas: Gas | None = None
    """Aeration strips it."""
    only_in: Literal["film", "water"] | None = None
    """With `film` it stays in its layer, and counts per m³ of film. With `water` it is zero in a film."""


class Derived(Labelled):
    """A named formula of a model: a composite such as TSS, or a term that several rates share."""

    value: Formula
    """A formula."""
    unit: UnitName | None = None
    """It says what the value is counted as, such as `g N/m3`."""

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
    """A formula that gives a concentration over a time."""
    stoichiometry: dict[Name, Coefficient]
    """A coefficient for each component. `"?"` is solved from the balances."""
    only_in: Literal["film", "water"] | None = None
    """It runs in a biofilm's layers alone, or never in them."""
    leaks: dict[Name, Annotated[str, Field(min_length=1)]] = {}
    """Each quantity that it does not conserve, with the reason."""


class Analysis(Ranged):
    """Something that a lab measures in an influent, such as COD or TKN."""

    meaning: str = ""
    """A few words."""
    unit: UnitName = Field(default_factory=lambda: parse_unit("g/m3"))
    """Of bare numbers."""
    default: Formula | None = None
    """A formula. Without one, every influent that has `lab` must give this analysis."""


class LabSplit(Block):
    """How an influent's analyses become components. These names hide the model's composites."""

    analyses: dict[Name, Analysis] = Field(min_length=1)
    """What an influent may give."""
    split: dict[Name, Formula]
    """Each component as a formula of analyses, parameters and other components. The rest are zero."""


class Conditions(Block):
    """The conditions for which a model's equations and values were made, each as [lowest, highest]."""

    temperature: tuple[Quantity, Quantity] | None = None
    """Such as `[27 °C, 33 °C]`."""
    pH: tuple[Quantity, Quantity] | None = None
    """Such as `[6, 8.5]`."""


class ModelFile(Labelled):
    """A whole model file."""

    format: int
    """`2`. Files of format 1 still open."""
    name: str
    """The model's name."""
    extends: str | None = None
    """A bundled model or a path. This file is laid over it key by key, and `null` drops an entry."""
    source: str = ""
    """The publication to credit."""
    components: dict[Name, Component] = Field(min_length=1)
    """The concentrations that the model works out."""
    oxygen: Oxygen | None = None
    """What aeration supplies."""
    temperature: Temperature | None = None
    """For a plant that gives none."""
    made_for: Conditions = Field(default_factory=Conditions)
    """A plant outside these gets a warning, and live an alarm."""
    parameters: dict[Name, ParameterBlock] = {}
    """Named numbers."""
    derived: dict[Name, Derived] = {}
    """Named formulas for use in rates."""
    composites: dict[Name, Derived] = {}
    """Sums such as `COD` and `TSS`, which results show beside the components."""
    processes: dict[Name, Reaction] = {}
    """The rows of the Gujer matrix."""
    lab: LabSplit | None = None
    """The fractionation of an influent."""
    pH_balance: Formula | None = None
    """A charge balance for `pH: computed`. It is zero at the true pH, and rises with pH."""
