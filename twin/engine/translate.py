"""CasADi's operations in terms of the graph's."""

import math
from collections.abc import Callable

import casadi as ca

from twin.engine.elementary import exp, log, power
from twin.engine.graph import Operand, OperationGraph

CHOICES = ("if_below", "if_at_most", "if_equal")


def choose(condition: Operand, then: Operand | float, otherwise: Operand | float) -> Operand:
    """C's `condition ? then : otherwise`. A comparison is used directly, not by way of its 1 or 0."""
    if condition.operation in CHOICES:
        a, b, yes, no = condition.operands
        if (yes.number, no.number) == (1, 0):
            return a.apply(condition.operation, b, then, otherwise)
        if (yes.number, no.number) == (0, 1):
            return a.apply(condition.operation, b, otherwise, then)
    return condition.if_equal(0, otherwise, then)


def unless_nan(b: Operand, result: Operand, a: Operand) -> Operand:
    """C's fmin and fmax ignore a NaN on either side."""
    number = b.number
    return result if number is not None and not math.isnan(number) else b.if_equal(b, result, a)


def primitive(operation: str) -> Callable[..., Operand]:
    return lambda a, *others: a.graph.apply(operation, a, *others)


RULES: dict[int, Callable[..., Operand]] = {
    ca.OP_ASSIGN: lambda a: a,
    ca.OP_ADD: primitive("add"),
    ca.OP_SUB: primitive("subtract"),
    ca.OP_MUL: primitive("multiply"),
    ca.OP_DIV: primitive("divide"),
    ca.OP_NEG: primitive("negate"),
    ca.OP_FABS: primitive("abs"),
    ca.OP_SQRT: primitive("sqrt"),
    ca.OP_FLOOR: primitive("floor"),
    ca.OP_CEIL: primitive("ceil"),
    ca.OP_FMOD: primitive("fmod"),
    ca.OP_SIN: primitive("sin"),
    ca.OP_COS: primitive("cos"),
    ca.OP_TANH: primitive("tanh"),
    ca.OP_SQ: lambda a: a * a,
    ca.OP_TWICE: lambda a: a + a,
    ca.OP_INV: lambda a: 1 / a,
    ca.OP_EXP: exp,
    ca.OP_LOG: log,
    ca.OP_POW: power,
    ca.OP_CONSTPOW: power,
    ca.OP_FMIN: lambda a, b: unless_nan(b, a.if_below(b, a, b), a),
    ca.OP_FMAX: lambda a, b: unless_nan(b, b.if_below(a, a, b), a),
    ca.OP_SIGN: lambda a: a.if_below(0, -1, a.graph.constant(0).if_below(a, 1, a)),
    ca.OP_LT: lambda a, b: a.if_below(b, 1, 0),
    ca.OP_LE: lambda a, b: a.apply("if_at_most", b, 1, 0),
    ca.OP_EQ: lambda a, b: a.if_equal(b, 1, 0),
    ca.OP_NE: lambda a, b: a.if_equal(b, 0, 1),
    ca.OP_NOT: lambda a: choose(a, 0, 1),
    ca.OP_AND: lambda a, b: choose(a, choose(b, 1, 0), 0),
    ca.OP_OR: lambda a, b: choose(a, 1, choose(b, 1, 0)),
    ca.OP_IF_ELSE_ZERO: lambda a, b: choose(a, b, 0),
}


def translate(function: ca.Function, graph: OperationGraph, *inputs: list[Operand]) -> list[list[Operand]]:
    """Record a call of an SX function; returns the nonzeros of each of its results."""
    results = [[graph.constant(0)] * function.nnz_out(n) for n in range(function.n_out())]
    work: dict[int, Operand] = {}
    for k in range(function.n_instructions()):
        code = function.instruction_id(k)
        reads = function.instruction_input(k)
        writes = function.instruction_output(k)
        if code in RULES:
            work[writes[0]] = RULES[code](*[work[slot] for slot in reads])
        elif code == ca.OP_CONST:
            work[writes[0]] = graph.constant(function.instruction_constant(k))
        elif code == ca.OP_INPUT:
            work[writes[0]] = inputs[reads[0]][reads[1]]
        elif code == ca.OP_OUTPUT:
            results[writes[0]][writes[1]] = work[reads[0]]
        else:
            name = next(n for n in dir(ca) if n.startswith("OP_") and getattr(ca, n) == code)
            raise ValueError(f'the engine cannot compile "{name[3:].lower()}"; use solver="cvodes"')
    return results
