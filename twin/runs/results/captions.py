"""Results as people see them: under their labels, and in the units in which the author wrote them.

Results, JSON, CSV and history keep their own names and units. Every table, plot and report converts here.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from twin.display.overview import Cell
from twin.files.descriptions import ON_OFF, Description, capitalised, in_words, label_of
from twin.files.numbers import number
from twin.files.units import Unit, reporting_unit
from twin.plant.loading import Plant
from twin.world.compiled_plant import CompiledPlant, compile_plant

compiled_once = lru_cache(maxsize=8)(compile_plant)  # a loaded plant never changes, and is often run again


@dataclass(frozen=True)
class Caption:
    """The label and the unit of a result. People see its number times `factor`, plus `shift`."""

    label: str
    unit: str = ""
    factor: float = 1.0
    shift: float = 0.0
    is_on_off: bool = False

    @staticmethod
    def of(description: Description, reported: Unit) -> "Caption":
        """For numbers that are given in the unit `reported`."""
        own = description.unit
        factor = reported.scale / own.scale
        return Caption(
            description.label, own.text, factor, own.outward(reported.offset), description.is_on_off
        )

    @property
    def heading(self) -> str:
        """As in "Air flow, Nm3/h"."""
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def value(self, reported: Any) -> Any:
        """Of a number or an array. None stays None."""
        return None if reported is None else reported * self.factor + self.shift

    def difference(self, reported: Any) -> Any:
        """Of a gap, a spread or an RMSE, which the zero of a temperature scale does not move."""
        return None if reported is None else reported * self.factor

    def row(self, *reported: float | None) -> list[Cell]:
        """Of a table: the label, the values as people see them, and their unit."""
        return [self.label, *map(self.value, reported), self.unit]

    def position(self, reported: float | None) -> str | None:
        """The word for a switch's position. Any other number has none."""
        return ON_OFF.get(self.value(reported)) if self.is_on_off else None

    def spell(self, reported: float) -> str:
        """As in "1624 Nm3/h"."""
        return self.position(reported) or f"{number(self.value(reported))} {self.unit}".rstrip()


@dataclass(frozen=True)
class Captions:
    """The captions of one plant's results."""

    compiled: CompiledPlant

    def signal(self, name: str) -> Caption:
        """Also of a sensor, an actuator or a controller."""
        return Caption.of(self.compiled.describe(name), reporting_unit(self.compiled.unit(name)))

    def kpi(self, name: str) -> Caption:
        return Caption.of(self.compiled.describe(f"kpi.{name}"), self.compiled.plant.file.kpis[name].unit)

    def parameter(self, name: str) -> Caption:
        return Caption.of(self.compiled.describe(name), self.compiled.plant.parameters[name].unit)

    def label(self, name: str) -> str:
        """Of any name, a place included."""
        return self.compiled.describe(name).label

    def part(self, name: str) -> str:
        """The label of what many places have, such as a component or the flow."""
        model = self.compiled.plant.model.file
        block = (model.components | model.composites).get(name)
        return label_of(name, block) if block else in_words(name)

    def phase(self, written: str, sbr: str | None = None) -> str:
        """The label of a phase of this SBR or of any, or of a step that is none, such as a hold.

        One that is written as SBR.PHASE gets its SBR's label too.
        """
        owner, _, name = written.rpartition(".")
        for reactor in self.compiled.plant.sbrs.values():
            if (owner or sbr or reactor.name) == reactor.name and name in reactor.block.phases:
                whose = f" of {self.label(owner)}" if owner and not reactor.is_alone else ""
                return label_of(name, reactor.block.phases[name]) + whose
        return capitalised(name)

    def with_name(self, name: str) -> str:
        """As in "Sludge age (srt)", for a sentence after which the reader may have to type the name."""
        return with_name(self.label(name), name)


def captions_of(plant: Plant) -> Captions:
    """For the results of a study of this plant, which then need not be compiled again."""
    return Captions(compiled_once(plant, ()))


def with_name(label: str, name: str) -> str:
    is_told = label in (name, capitalised(name)) or label.endswith(f"({name})")
    return label if is_told else f"{label} ({name})"
