"""A CasADi function on each member's column, without the cost of converting to CasADi's own matrices."""

import casadi as ca
import numpy as np

from twin.engine.system import Floats


def on_columns(function: ca.Function, *arguments: Floats) -> list[Floats]:
    """The function's arguments and results must be dense columns."""
    members = arguments[0].shape[1]
    buffer, evaluate = function.map(members).buffer()
    given = [np.ascontiguousarray(argument.T, np.float64).ravel() for argument in arguments]
    results = [np.empty((members, function.nnz_out(place))) for place in range(function.n_out())]
    for place, argument in enumerate(given):
        buffer.set_arg(place, argument.data)
    for place, result in enumerate(results):
        buffer.set_res(place, result.ravel().data)
    evaluate()
    return [result.T for result in results]
