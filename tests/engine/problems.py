"""Small systems whose behaviour is known."""

import casadi as ca
import numpy as np

from twin.engine import Stepper, System

SOLVERS = ["rodas", "cvodes"]


def system(states, parameters, rhs, outputs=lambda x, p: [], rtol=1e-4, atol=1e-6):
    x, p = ca.SX.sym("x", states), ca.SX.sym("p", parameters)
    rates, shown = (ca.SX(ca.vertcat(*rows(x, p))) for rows in (rhs, outputs))
    return System(x, p, rates, shown, rtol, np.full(states, atol, float))


def decay(**tolerances):
    """x = x0 exp(-p0 t). Only the outputs read p1."""
    return system(1, 2, lambda x, p: [-p[0] * x[0]], lambda x, p: [2 * x[0], p[1]], **tolerances)


def robertson():
    """Three reactions whose rates span nine orders of magnitude."""

    def rhs(x, p):
        slow = p[0] * x[0]
        medium = p[1] * x[1] * x[2]
        fast = p[2] * x[1] ** 2
        return [medium - slow, slow - medium - fast, fast]

    return system(3, 3, rhs, lambda x, p: [ca.sum1(x), ca.exp(-x[0])], atol=1e-10)


def cascade(tanks, substances=12):
    """Tanks in series with a recycle, in each of which every substance acts on every other."""

    def rhs(x, p):
        contents = ca.vertsplit(x, substances)
        for before, own in zip([contents[-1], *contents[:-1]], contents, strict=True):
            total = ca.sum1(ca.fmax(own, 0) * np.arange(1, substances + 1))
            yield p[0] * (before - own) + ca.exp(-total) - p[1] * own * ca.sqrt(total) / (1 + own**2)

    def outputs(x, p):
        return [ca.tanh(x), ca.tanh(x), ca.sum1(x), x[0], p[0], 3]

    return system(tanks * substances, 2, rhs, outputs)


def scattered_rates(members):
    """Robertson's rate constants, scattered twofold."""
    return np.array([[0.04], [1e4], [3e7]]) * 2 ** np.random.default_rng(1).uniform(-1, 1, (3, members))


def started(equations, x, p=(), members=1, **options):
    """A stepper. `x` and `p` have one entry to a row: a number, or one for each member."""
    stepper = Stepper(equations, members, **options)
    for array, rows in ((stepper.x, x), (stepper.p, p)):
        for row, value in zip(array, rows, strict=True):
            row[:] = value
    return stepper


def reacting(rates, **options):
    return started(robertson(), [1, 0, 0], rates, rates.shape[1], **options)
