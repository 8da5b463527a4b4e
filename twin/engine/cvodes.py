"""SUNDIALS CVODES, one member at a time: the reference, and the fallback of the compiled stepper."""

import casadi as ca
import numpy as np

from twin.engine.system import Floats, System

TIGHTER = 100
UNCONTROLLED = 2.0**20  # stands for an infinite atol; a larger one would unbalance the linear systems
MAX_STEPS = 200_000


class Cvodes:
    """A solver that steps members one by one with SUNDIALS CVODES."""

    def __init__(self, system: System) -> None:
        # CasADi's CVODES takes a single atol, so states are measured in units of their own.
        # Powers of two make that change of units exact.
        self._unit = 2.0 ** np.round(np.log2(np.where(np.isinf(system.atol), UNCONTROLLED, system.atol)))
        scaled = ca.SX.sym("scaled", len(self._unit))
        span = ca.SX.sym("span")
        unit = ca.DM(self._unit)
        # Time runs from 0 to 1 in units of the span, so one integrator serves every span.
        rate = span * system.function(system.rhs)(scaled * unit, system.p) / unit
        problem = {"x": scaled, "p": ca.vertcat(system.p, span), "ode": rate}
        options = {
            "reltol": max(system.rtol / TIGHTER, 1e-14),
            "abstol": 1 / TIGHTER,
            "max_num_steps": MAX_STEPS,
            "linear_solver": "csparse",
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
            "cache": {"jacF": jacobian(system, unit)},
        }
        self._integrator = ca.integrator("reference", "cvodes", problem, 0, 1, options)

    def advance(self, x: Floats, p: Floats, span: float) -> Floats:
        """The state after the span; NaN if CVODES fails."""
        try:
            result = self._integrator(x0=x / self._unit, p=np.append(p, span))
        except RuntimeError:
            return np.full_like(x, np.nan)
        end: Floats = result["xf"].full().ravel() * self._unit
        return end


def jacobian(system: System, unit: ca.DM) -> ca.Function:
    """Takes the place of CasADi's own, under its names: that one has no finite slope for a root of zero."""
    scaled = ca.SX.sym("scaled", unit.numel())
    span = ca.SX.sym("span")
    size = unit.numel()
    _, slopes = system.linearised()(scaled * unit, system.p)
    # CVODES only iterates with the Jacobian, so a zero in it costs no accuracy.
    finite = ca.SX(slopes.sparsity(), ca.if_else(ca.fabs(slopes.nz[:]) < 1e300, slopes.nz[:], 0))
    result = span * (ca.diag(1 / unit) @ finite @ ca.diag(unit))
    inputs = {
        "t": ca.SX(0, 1),
        "x": scaled,
        "z": ca.SX(0, 1),
        "p": ca.vertcat(system.p, span),
        "u": ca.SX(0, 1),
    }
    outputs = {
        "jac_ode_x": result,
        "jac_alg_x": ca.SX(0, size),
        "jac_ode_z": ca.SX(size, 0),
        "jac_alg_z": ca.SX(0, 0),
    }
    return ca.Function("jacF", [*inputs.values()], [*outputs.values()], [*inputs], [*outputs])
