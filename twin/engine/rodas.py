"""One step of RODAS3 (Sandu et al. 1997): a Rosenbrock method of order 3, L-stable and stiffly accurate.

With M = 2 I / h - J:

    M k1 = f(x)
    M k2 = f(x) + 4 k1 / h
    M k3 = f(x + 2 k1) + (k1 - k2) / h
    M k4 = f(x + 2 k1 + k3) + (k1 - k2 - 8/3 k3) / h

The new state is x + 2 k1 + k3 + k4, and k4 estimates its error.
"""

import math

from twin.engine import sparse_lu
from twin.engine.graph import Operand, OperationGraph, Routine, schedule, store
from twin.engine.system import System
from twin.engine.translate import translate

# The stages share the code of `solve` (b -> k) and `slope` (u, c -> b), which halves the time to compile.
SEQUENCE = (
    "factor",
    "solve",
    "stage2",
    "solve",
    "stage3",
    "slope",
    "solve",
    "stage4",
    "slope",
    "solve",
    "finish",
)
NEGLIGIBLE = 1e-100
# The error estimate is blind to the pole of dx/dt = x², and would let a state pass through infinity. A step
# is refused if a state's old value times its new one is below this; a short enough step always passes zero.
THROUGH_A_POLE = -1e6


def rodas3(system: System) -> dict[str, Routine]:
    """Routines that, run in SEQUENCE, take the arrays x, p and h to `new` and `error`."""
    graph = OperationGraph()
    size = system.x.numel()
    x, p = graph.array("x", size), graph.array("p", system.p.numel())
    rate, matrix = linearise(system, graph, x, p)
    order = sparse_lu.pivot_order(matrix, size)
    factors = sparse_lu.factor(matrix, order)
    stored = dict(zip(factors, graph.array("lu", len(factors)), strict=True))
    (slope,) = translate(system.function(system.rhs), graph, graph.array("u", size), p)
    routines = {
        "factor": store("f", rate) | store("b", rate) | store("lu", factors.values()),
        "solve": store("k", sparse_lu.solve(stored, order, graph.array("b", size))),
        "slope": store("b", (f + c for f, c in zip(slope, graph.array("c", size), strict=True))),
        **stages(graph, size),
        "finish": finish(system, graph),
    }
    graph.close()
    return routines


def linearise(
    system: System, graph: OperationGraph, x: list[Operand], p: list[Operand]
) -> tuple[list[Operand], sparse_lu.Entries]:
    """f(x) and -M."""
    function = system.linearised()
    rate, slopes = translate(function, graph, x, p)
    matrix = dict(zip(zip(*function.sparsity_out(1).get_triplet(), strict=True), finite(slopes), strict=True))
    shift = -2 / graph.array("h", 1)[0]
    for i in range(len(x)):
        matrix[i, i] = matrix[i, i] + shift if (i, i) in matrix else shift
    return rate, matrix


def finite(slopes: list[Operand]) -> list[Operand]:
    """A root has no finite slope at zero, as over a weir that is just dry. Zero serves for that one step."""
    roots: set[Operand] = set()
    for value in schedule(slopes):
        if value.operation in ("sqrt", "mantissa") or not roots.isdisjoint(value.operands):
            roots.add(value)
    return [abs(slope).if_below(math.inf, slope, 0) if slope in roots else slope for slope in slopes]


def stages(graph: OperationGraph, size: int) -> dict[str, Routine]:
    """What happens between the solves. The factors are those of -M, so the array k holds -k1, ..., -k4."""
    per_h = 1 / graph.array("h", 1)[0]
    second: Routine = {}
    third: Routine = {}
    fourth: Routine = {}
    arrays = [graph.array(name, size) for name in ("x", "f", "k", "k1", "k2")]
    for i, (x, f, k, k1, k2) in enumerate(zip(*arrays, strict=True)):
        second |= {("k1", i): k, ("b", i): f.plus_product(k, per_h * -4)}
        third |= {("k2", i): k, ("u", i): x.plus_product(k1, -2), ("c", i): (k - k1) * per_h}
        fourth |= {("u", i): x - k.plus_product(k1, 2), ("c", i): (k2 - k1).plus_product(k, 8 / 3) * per_h}
    return {"stage2": second, "stage3": third, "stage4": fourth}


def finish(system: System, graph: OperationGraph) -> Routine:
    """The new state, and the mean square of its error in units of the tolerance."""
    arrays = [graph.array(name, system.x.numel()) for name in ("x", "u", "k")]
    new = []
    squares = graph.constant(0)
    flip = graph.constant(0)
    for x, u, k, atol in zip(*arrays, system.atol, strict=True):
        value = u - k
        size = abs(value)
        # A state that decays for ever would end in subnormal numbers, on which a CPU is many times slower.
        new.append(size.if_below(NEGLIGIBLE, 0, value))
        if math.isinf(atol):
            squares = squares.plus_product(value, 0)  # still rejects a step that is not finite
        else:
            error = k / graph.constant(atol).plus_product(abs(x).if_below(size, size, abs(x)), system.rtol)
            squares = squares.plus_product(error, error)
            flip = (x * value).if_below(flip, x * value, flip)
    controlled = sum(map(math.isfinite, system.atol))
    mean_square = flip.if_below(THROUGH_A_POLE, math.inf, squares * (1 / max(controlled, 1)))
    return store("new", new) | store("error", [mean_square])


def outputs(system: System) -> Routine:
    graph = OperationGraph()
    x, p = graph.array("x", system.x.numel()), graph.array("p", system.p.numel())
    (y,) = translate(system.function(system.y), graph, x, p)
    graph.close()
    return store("y", y)
