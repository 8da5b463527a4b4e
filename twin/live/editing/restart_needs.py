"""Which parts of an edited plant file a running service cannot take over.

Labels, ranges, the currency and the format change no equation, and neither does another spelling of a
quantity. Whatever is not surely the same counts as changed.
"""

import ast
import math
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from twin.files.descriptions import Labelled, Ranged
from twin.files.expressions import Expression, children, dotted
from twin.files.fields import Amount
from twin.files.units import Unit, reporting_unit
from twin.tracking.unknowns import is_share
from twin.world.compiled_plant import CompiledPlant

WHILE_RUNNING = {"parameters", "controllers", "alarms", "scenarios", "description", "source"}
WHILE_RUNNING |= {"format", "currency"}
_OF_A_MODEL = {"parameters", "made_for", "source", "format"}

Uses = Mapping[Expression, Unit | None]


def needs_restart(running: CompiledPlant, edited: CompiledPlant) -> list[str]:
    """The sections whose change needs a restart."""
    old = running.plant
    new = edited.plant
    before = _keys(old.file, running.uses)
    changed = {key for key, part in _keys(new.file, edited.uses).items() if part != before[key]}
    before = _keys(old.model.file, {})
    if {key for key, part in _keys(new.model.file, {}).items() if part != before[key]} - _OF_A_MODEL:
        changed.add("model")
    if new.file.controllers.keys() != old.file.controllers.keys():
        changed.add("the set of controllers")
    return sorted(changed - WHILE_RUNNING)


def _keys(block: BaseModel, uses: Uses) -> dict[str, Any]:
    """A sensor's `range` is that of the instrument, and is no part of a description."""
    described = {"label", "meaning"} if isinstance(block, Labelled) else set()
    described |= {"range"} if isinstance(block, Ranged) else set()
    return {key: _essence(value, uses) for key, value in block if key not in described}


def _essence(item: Any, uses: Uses) -> Any:
    """What an item means, without its spelling and its place in the file."""
    if isinstance(item, Expression):
        return _formula(item, uses)
    if isinstance(item, Amount) and item.unit:
        return _rounded(item.number * item.unit.scale), item.unit.offset, item.unit.dimension, is_share(item)
    if isinstance(item, Unit):
        return _rounded(item.scale), item.offset, _rounded(reporting_unit(item).scale)
    if isinstance(item, BaseModel):
        return _keys(item, uses)
    if isinstance(item, dict):
        return [(key, _essence(value, uses)) for key, value in item.items()]
    if isinstance(item, list | tuple):
        return [_essence(value, uses) for value in item]
    return _rounded(item) if isinstance(item, float) else item


def _formula(formula: Expression, uses: Uses) -> Any:
    if formula.number is None or formula.unit or formula.expects:
        return _tree(formula.tree)
    if formula not in uses:  # the unit of this bare number is not known here
        return formula.number
    unit = uses[formula]
    return _tree(ast.Constant(unit.inward(formula.number) if unit else formula.number))


def _tree(node: ast.expr) -> Any:
    """The numbers of a product are gathered, so `pace * 2 / 24` is `pace * 2 h`."""
    number, factors = _product(node)
    return _rounded(number), factors


def _product(node: ast.expr) -> tuple[float, list[tuple[int, Any]]]:
    """Its numbers multiplied, and its other factors, each with a power of 1 or -1."""
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value), []
        case ast.Call(func=ast.Name(id="empirical"), args=[inner]):
            return _product(inner)
        case ast.BinOp(op=ast.Mult() | ast.Div() as operator):
            number, factors = _product(node.left)
            other, more = _product(node.right)
            if isinstance(operator, ast.Mult):
                return number * other, factors + more
            return number / other if other else math.inf, factors + [(-power, part) for power, part in more]
    operators = [ast.dump(part) for part in ast.iter_child_nodes(node) if part not in children(node)]
    return 1.0, [(1, dotted(node) or (type(node), operators, [_tree(part) for part in children(node)]))]


def _rounded(value: float) -> float:
    return float(f"{value:.12g}")
