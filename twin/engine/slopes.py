"""Jacobians into which no NaN leaks from a branch that is not taken."""

import casadi as ca


def linearised(rhs: ca.Function, x: ca.SX, p: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The rates and their sparse Jacobian, which share their terms."""
    rates = guarded_rates(rhs, x, p)
    # In reverse mode the branch of an if_else that is not taken leaks 0 * inf into the result.
    return rates, ca.jacobian(rates, x, {"allow_reverse": False})


def guarded_rates(rates: ca.Function, x: ca.SX, p: ca.SX) -> ca.SX:
    """The same rates. fmin and fmax ignore a NaN, but CasADi's derivatives of them do not."""
    inputs = x.elements(), p.elements()
    states = {state.element_hash() for state in inputs[0]}
    results = ca.SX.zeros(len(states))
    work: dict[int, ca.SX] = {}
    for k in range(rates.n_instructions()):
        code = rates.instruction_id(k)
        reads = rates.instruction_input(k)
        writes = rates.instruction_output(k)
        if code == ca.OP_CONST:
            work[writes[0]] = ca.SX(rates.instruction_constant(k))
        elif code == ca.OP_INPUT:
            work[writes[0]] = inputs[reads[0]][reads[1]]
        elif code == ca.OP_OUTPUT:
            results[writes[1]] = work[reads[0]]
        else:
            work[writes[0]] = operation(code, [work[slot] for slot in reads], states)
    return results


def operation(code: int, operands: list[ca.SX], states: set[int]) -> ca.SX:
    if len(operands) == 1:
        return ca.SX.unary(code, *operands)
    result = ca.SX.binary(code, *operands)
    if code in (ca.OP_FMIN, ca.OP_FMAX):
        for value, other in (operands, operands[::-1]):
            if not (value.is_regular() if value.is_constant() else value.element_hash() in states):
                # Not `value == value`, which CasADi simplifies to 1.
                result = ca.if_else(ca.logic_or(value < 1, value > 0), result, other)
    return result
