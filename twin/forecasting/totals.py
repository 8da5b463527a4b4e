"""The KPIs that add up, and so have a total over a forecast, whatever cycles or days it cuts through."""

import ast

from twin.plant.loading import Plant

_SUMS = ("total", "time_when", "change")


def adding_kpis(plant: Plant) -> list[str]:
    """Those whose value over two periods is the sum of its values over each."""
    kpis = plant.file.kpis

    def is_constant(node: ast.expr) -> bool:
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        return not names & kpis.keys() and names <= {*plant.parameters, "n2o_gwp"}

    def adds(node: ast.expr, own: str) -> bool:
        match node:
            case ast.Call(func=ast.Name(id=name)):
                return name in _SUMS
            case ast.Name(id=name):
                return name != own and name in kpis and adds(kpis[name].value.tree, name)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return adds(operand, own)
            case ast.BinOp(op=ast.Add() | ast.Sub(), left=left, right=right):
                return adds(left, own) and adds(right, own)
            case ast.BinOp(op=ast.Mult(), left=left, right=right) if is_constant(left):
                return adds(right, own)
            case ast.BinOp(op=ast.Mult() | ast.Div(), left=left, right=right):
                return adds(left, own) and is_constant(right)
        return False

    return [name for name, kpi in kpis.items() if adds(kpi.value.tree, name)]
