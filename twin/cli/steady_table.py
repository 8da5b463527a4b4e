"""A steady state on the terminal: a column for each place, and a row for each thing that places have."""

from typing import TYPE_CHECKING

from twin.cli.output import print_table, print_tables
from twin.display.overview import Cell
from twin.runs.results.result_view import kpi_table

if TYPE_CHECKING:
    from twin.runs.results.captions import Captions
    from twin.runs.results.result import Result

MOST_PLACES = 8  # in one table


def show_steady(result: "Result", captions: "Captions") -> None:
    """Of a cycle, the means are shown."""
    file = captions.compiled.plant.file
    places = [*file.influents, *file.units]
    split = {name: name.partition(".") for name in result.units}
    at_places = {name for name, (place, _, part) in split.items() if place in places and "." not in part}
    columns = [place for place in places if any(split[name][0] == place for name in at_places)]
    tables = -(-len(columns) // MOST_PLACES)
    for table in range(tables):
        own = columns[table * len(columns) // tables : (table + 1) * len(columns) // tables]
        parts = [split[name][2] for name in result.units if name in at_places and split[name][0] in own]
        rows = [_row(result, captions, own, part) for part in dict.fromkeys(parts)]
        print_table(["Signal", *map(captions.label, own), "Unit", "Name"], rows)
    flows = {f"{name}.{branch}.flow" for name, unit in file.units.items() for branch in unit.branches}
    others = [name for name in result.units if name in flows or split[name][0] not in places]
    if others:
        rows = [[*captions.signal(name).row(result.mean.get(name)), name] for name in others]
        print_table(["Signal", "Value", "Unit", "Name"], rows)
    print_tables([kpi_table(result, captions)])
    if _moves(result):
        print("The plant repeats a cycle, and these are its means.")
    if hidden := len(result.units) - len(at_places) - len(others):
        print(f"--all lists {hidden} more signals, such as those of layers and side streams.")


def _row(result: "Result", captions: "Captions", places: list[str], part: str) -> list[Cell]:
    names = [f"{place}.{part}" for place in places]
    place, name = next(pair for pair in zip(places, names, strict=True) if pair[1] in result.units)
    caption = captions.signal(name)
    label = caption.label.removesuffix(f" in {captions.label(place)}")
    values = [caption.value(result.mean.get(name)) if name in result.units else "" for name in names]
    return [captions.part(part) if label == caption.label else label, *values, caption.unit, part]


def _moves(result: "Result") -> bool:
    return bool((abs(result.series - result.series[-1]) > 0.01 * abs(result.series[-1]) + 1e-3).any())
