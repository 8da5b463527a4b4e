"""The overrides of a fit, restated so that a plant file of format 2 takes them with the same meaning.

In `--set` a bare number is read in g, m³ and d wherever its block gives it no unit. A file must say so.
"""

from typing import Any

from twin.files.document import Document, dotted_key
from twin.files.expressions import Expression
from twin.files.schema import walk
from twin.files.units import inner_unit
from twin.files.yaml_reader import Key
from twin.plant.dimensions import Slip
from twin.world.compiled_plant import CompiledPlant


def restated_overrides(compiled: CompiledPlant) -> dict[str, Any]:
    """Dotted path → plain data."""
    slips = {slip.formula.tree: slip for slip in compiled.excused}
    places = {
        key: slips[item.tree]
        for key, item in walk(compiled.plant.file)
        if isinstance(item, Expression) and item.tree in slips
    }
    restated = {}
    for path, given in compiled.plant.overrides.items():
        value = given.data if isinstance(given, Document) else given
        restated[path] = _restated(
            value.item() if hasattr(value, "item") else value, dotted_key(path), places
        )
    return restated


def _restated(data: Any, key: Key, places: dict[Key, Slip]) -> Any:
    if isinstance(data, dict):
        return {name: _restated(part, (*key, name), places) for name, part in data.items()}
    if isinstance(data, list | tuple):
        return [_restated(part, (*key, place), places) for place, part in enumerate(data)]
    # A signal or a KPI may be written as its bare formula.
    slip = places.get(key) or places.get((*key, "value"))
    if not slip or slip.formula.name or slip.formula.unit:
        return data
    if slip.formula.number is not None and slip.wanted and slip.wanted.dimension:
        return f"{data} {inner_unit(slip.wanted.dimension).text}"
    return f"empirical({data})"
