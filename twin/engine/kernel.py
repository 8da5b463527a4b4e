"""A system's whole kernel as LLVM text: its routines inside the step control of kernel.ll."""

import math
from pathlib import Path
from string import Template

from twin.engine import rodas
from twin.engine.emit import Emitter, function, literal
from twin.engine.graph import Routine, invariants, schedule, store
from twin.engine.system import System

MIN_STEP = 1e-15  # days
MAX_STEPS = 100_000  # tried in one call


def kernel_text(system: System, lanes: int) -> str:
    step = rodas.rodas3(system)
    prepare = store("hoisted", invariants([v for routine in step.values() for v in routine.values()], "p"))
    once = {"prepare": prepare, "outputs": rodas.outputs(system)}
    emitter = Emitter(lanes, array_sizes(system, [*step.values(), *once.values()]))
    hoisted = {value: place for place, value in prepare.items()}
    parts = [emitter.routine(name, routine, hoisted) for name, routine in step.items()]
    parts += [emitter.routine(name, routine, {}) for name, routine in once.items()]
    parts.append(function("step", (f"call void @{name}(ptr %w)" for name in rodas.SEQUENCE)))
    operations = {name: len(schedule(routine.values(), hoisted)) for name, routine in step.items()}
    return "\n".join([control(system, lanes, emitter, sum(operations[n] for n in rodas.SEQUENCE)), *parts])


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
