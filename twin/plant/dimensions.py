"""Slips of unit that show without following units through whole expressions."""

import ast
from collections.abc import Iterator, Mapping

from twin.files.expressions import Expression
from twin.files.schema import expressions
from twin.files.units import PLAIN, PPM_ADVICE, Unit, is_concentration
from twin.plant.schema.control import FastLoop, PiBlock
from twin.plant.schema.file import PlantFile

Units = Mapping[str, Unit]


def check_dimensions(file: PlantFile, units: Units) -> None:
    for formula in expressions(file):
        if any(units.get(name, PLAIN).text == "ppm" for name in formula.names):
            _refuse_ppm_as_concentration(formula, units)
    for loop in file.loops.values():
        _check_gain(loop, loop.unit, units)
    for block in file.controllers.values():
        if block.pi:
            _check_gain(block.pi, block.unit, units)


def _terms(node: ast.AST) -> Iterator[ast.AST]:
    """What is added, subtracted or compared, and so must be of one kind."""
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub(), left=left, right=right):
            parts = [left, right]
        case ast.Compare(left=left, comparators=others):
            parts = [left, *others]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            parts = [operand]
        case _:
            parts = []
            yield node
    for part in parts:
        yield from _terms(part)


def _declared(node: ast.AST, units: Units) -> dict[str, Unit]:
    """The terms that are names with a unit."""
    names = map(ast.unparse, _terms(node))
    return {name: units[name] for name in names if units.get(name, PLAIN) != PLAIN}


def _refuse_ppm_as_concentration(formula: Expression, units: Units) -> None:
    for node in ast.walk(formula.tree):
        terms = _declared(node, units)
        ratios = [name for name, unit in terms.items() if unit.text == "ppm"]
        others = [name for name, unit in terms.items() if is_concentration(unit)]
        if ratios and others:
            raise formula.error(f"{others[0]} is a concentration, and {ratios[0]} is in ppm. {PPM_ADVICE}")


def _check_gain(law: PiBlock | FastLoop, output: Unit, units: Units) -> None:
    gain = law.gain.unit or units.get(law.gain.name or "", PLAIN)
    kinds = {unit.dimension: unit for unit in _declared(law.deviation.tree, units).values()}
    if PLAIN in (gain, output) or len(kinds) != 1 or isinstance(law.deviation.tree, ast.Compare):
        return
    (error,) = kinds.values()
    if "[temperature]" in dict(error.dimension + output.dimension):  # it combines with no other unit
        return
    powers = dict(gain.dimension)
    for root, power in error.dimension:
        powers[root] = powers.get(root, 0) + power
    if {item for item in powers.items() if item[1]} != set(output.dimension):
        raise law.gain.error(
            f'"{gain.text}" does not turn an error in {error.text} into an output in {output.text}. '
            f"Give the gain a unit like {output.text}/({error.text})."
        )
