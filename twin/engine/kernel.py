"""A system's whole kernel as LLVM text: its routines inside the step control of kernel.ll."""

import math
from dataclasses import dataclass
from pathlib import Path
from string import Template

from twin.engine import rodas
from twin.engine.emit import Emitter
from twin.engine.graph import Routine, invariants, schedule, store
from twin.engine.instructions import function, literal
from twin.engine.plan import RoutinePlan, plan_routine
from twin.engine.system import System

MIN_STEP = 1e-15  # days
MAX_STEPS = 100_000  # tried in one call
# Code without loops runs a little faster, and up to this size it compiles in a second or two.
MAX_PLAIN_OPERATIONS = 30_000
MAX_PLAIN_OUTPUTS = 3_000  # operations; they run once in a call, and not in each step


@dataclass(frozen=True)
class KernelPlan:
    """All of a kernel that does not depend on the number of lanes."""

    system: System
    routines: dict[str, RoutinePlan]
    arrays: dict[str, int]  # the rows of each
    is_large: bool


def kernel_texts(system: System, widths: list[int]) -> dict[int, str]:
    """The text for each number of lanes."""
    plan = plan_kernel(system)
    return {lanes: kernel_text(plan, lanes) for lanes in widths}


def plan_kernel(system: System) -> KernelPlan:
    step = rodas.rodas3(system)
    prepare = store("hoisted", invariants([v for routine in step.values() for v in routine.values()], "p"))
    hoisted = {value: place for place, value in prepare.items()}
    routines = step | {"prepare": prepare, "outputs": rodas.outputs(system)}
    known = {name: hoisted if name in step else {} for name in routines}
    work = {name: schedule(routine.values(), known[name]) for name, routine in routines.items()}
    with_loops = worth_loops({name: len(own) for name, own in work.items()})
    plans = {
        name: plan_routine(routine, work[name], known[name], loops=name in with_loops)
        for name, routine in routines.items()
    }
    spill = {"spill": max(plan.spill_rows for plan in plans.values())}
    return KernelPlan(system, plans, array_sizes(system, list(routines.values())) | spill, bool(with_loops))


def worth_loops(operations: dict[str, int]) -> set[str]:
    """Of the routines. Never `solve`, which runs four times in a step and does little between its loads."""
    if sum(operations.values()) > MAX_PLAIN_OPERATIONS:
        return operations.keys() - {"solve"}
    return {"outputs"} if operations["outputs"] > MAX_PLAIN_OUTPUTS else set()


def kernel_text(plan: KernelPlan, lanes: int) -> str:
    emitter = Emitter(lanes, plan.arrays, hurried=plan.is_large)
    for name, routine in plan.routines.items():
        emitter.define(name, routine)
    step = function("step", (f"call void @{name}(ptr %w)" for name in rodas.SEQUENCE))
    operations = sum(len(plan.routines[name].computed) for name in rodas.SEQUENCE)
    return "\n".join([control(plan.system, lanes, emitter, operations), *emitter.definitions, step])


def array_sizes(system: System, routines: list[Routine]) -> dict[str, int]:
    sizes = {"x": system.x.numel(), "p": system.p.numel(), "y": system.y.numel(), "h": 1}
    for routine in routines:
        for name, row in routine:
            sizes[name] = max(sizes.get(name, 0), row + 1)
    return sizes


def control(system: System, lanes: int, emitter: Emitter, operations: int) -> str:
    return Template(Path(__file__).with_suffix(".ll").read_text(encoding="utf-8")).substitute(
        emitter.types | emitter.offsets,
        lanes=lanes,
        bits=max(64 * lanes, 128),
        states=system.x.numel(),
        parameters=system.p.numel(),
        outputs=system.y.numel(),
        scratch_rows=emitter.rows,
        operations=operations,
        max_steps=MAX_STEPS,
        min_step=literal(MIN_STEP),
        infinity=literal(math.inf),
        nan=literal(math.nan),
    )
