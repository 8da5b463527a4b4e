"""A loaded plant in brief, with the names that a user needs for scenarios, overrides and plots."""

from collections.abc import Mapping

from twin.display.overview import Cell, Overview, TextTable
from twin.files.descriptions import label_of
from twin.files.parameters import Parameter
from twin.plant.schema.file import PlantFile


def plant_overview(
    title: str, file: PlantFile, parameters: Mapping[str, Parameter], scenarios: Mapping[str, str]
) -> Overview:
    """`scenarios` has the label of each."""
    units = [[label_of(name, unit), unit.type, name] for name, unit in file.units.items()]
    instruments = [
        [label_of(name, block), kind, block.unit.text, name]
        for kind, blocks in (("sensor", file.sensors), ("actuator", file.actuators))
        for name, block in blocks.items()
    ]
    values: list[list[Cell]] = []
    for name in file.parameters:
        own = parameters[name].describe(name)
        values.append([own.label, own.unit.outward(parameters[name].value), own.unit.text, name])
    tables = [
        TextTable(["Process unit", "Type", "Name"], units),
        TextTable(["Instrument", "Kind", "Unit", "Name"], instruments),
        TextTable(["Parameter", "Value", "Unit", "Name"], values),
        TextTable(["Scenario", "Name"], [[label, name] for name, label in scenarios.items()]),
    ]
    return Overview(title, tables, [file.description] if file.description else [])
