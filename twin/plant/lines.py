"""Which units share a sludge, and which lie on parallel lines."""

from collections.abc import Collection, Mapping

from twin.plant.schema.units import UnitBlock


def nearest_in_line(units: Mapping[str, UnitBlock], wanted: Collection[str]) -> dict[str, list[str]]:
    """For each unit: the `wanted` ones that share a recycle with it, or else those up or down its stream."""
    below = {name: _downstream(units, name) for name in units}
    found = {}
    for name in units:
        in_series = [other for other in wanted if other in below[name] or name in below[other]]
        in_loop = [other for other in in_series if other in below[name] and name in below[other]]
        found[name] = in_loop or in_series
    return found


def recycle_lines(units: Mapping[str, UnitBlock]) -> list[list[str]]:
    """The groups of units that share a recycle. A unit that lies in none is a group by itself."""
    below = {name: _downstream(units, name) for name in units}
    lines = (
        tuple(other for other in units if other in below[name] and name in below[other]) for name in units
    )
    return [list(line) for line in dict.fromkeys(lines)]


def _downstream(units: Mapping[str, UnitBlock], start: str) -> set[str]:
    """With `start` itself."""
    found: set[str] = set()
    new = {start}
    while new:
        found |= new
        targets = {units[name].to for name in new}
        targets |= {branch.to for name in new for branch in units[name].branches.values()}
        new = {name for name in units if name in targets} - found
    return found
