"""A rehearsal of a plant's faults under its own controllers, before they happen."""

import logging
from collections.abc import Iterator, Sequence
from os import PathLike

import numpy as np

from twin.files.errors import InputError, suggest
from twin.files.schema import names_read
from twin.files.times import SpanLike, days_of, span_text
from twin.files.units import DAY, Unit, reporting_unit
from twin.plant.loading import Plant
from twin.rehearsal.faults import HEALTHY, RECIPE, RehearsedFault, faults_of, sensors_read
from twin.rehearsal.result import Rehearsal, RehearsedCase
from twin.rehearsal.stage import CaseRun, Stage, unit_of_use
from twin.runs.closed_loop import signal_names
from twin.runs.process_pool import process_pool
from twin.runs.timeline import Progress
from twin.studies.simulation import loaded
from twin.world.compiled_plant import CompiledPlant, compile_plant
from twin.world.model_state import Solver

LONGEST = 90  # days
_workers_stage: list[tuple[Stage, list[RehearsedFault]]] = []  # each worker process has one


def rehearse(
    plant: Plant | str | PathLike[str],
    span: SpanLike = "2d",
    *,
    after: SpanLike | None = None,
    only: Sequence[str] = (),
    workers: int = 1,
    seed: int = 0,
    solver: Solver = "rodas",
    progress: Progress | None = None,
) -> Rehearsal:
    """Play each fault of each sensor that control reads, and of each actuator, beside a healthy run.

    - `plant`: a bundled plant's name, the path of a plant file, or what `load_plant` gave.
    - `span`: how long each fault is followed, such as `"2d"`.
    - `after`: the span of healthy running before the faults begin. It is 288 ticks, and at most 1 d, unless
      given.
    - `only`: the sensors and actuators to rehearse. All unless given.
    - `workers`: the number of processes. A script that asks for several needs `if __name__ == "__main__":`.
    - `seed`: of all random numbers. The same seed gives the same result.
    - `solver`: `"rodas"`, or `"cvodes"`, the slower reference.
    - `progress`: a function that is called now and then with the share that is done, from 0 to 1.

    ```python
    rehearsal = twin.rehearse("sludge-liquor-sbr", "1d", only=["nox"])
    rehearsal.to_pandas()
    ```
    """
    plant = loaded(plant, 1, seed, solver).with_real_sensors()
    days = days_of("--for", span)
    lead = None if after is None else days_of("--after", after)
    if not plant.file.tick <= days <= LONGEST or (lead or 0) > LONGEST:
        raise InputError(f"--for and --after: give at least one tick, and at most {LONGEST} d.")
    subjects = _subjects(plant, only)
    compiled = compile_plant(plant)
    setting = (subjects, days, lead, seed, solver)
    stage, faults = _set_stage(compiled, *setting)
    runs = []
    for run in (
        _in_workers(plant, setting, len(faults), workers)
        if workers > 1
        else (stage.play(one, days) for one in faults)
    ):
        runs.append(run)
        if progress:
            progress(len(runs) / len(faults))
    healthy, recipe, *others = (
        _case(compiled, fault, run, runs[0], days) for fault, run in zip(faults, runs, strict=True)
    )
    return Rehearsal(
        span_text(span),
        [healthy, recipe, *sorted(others, key=lambda case: -case.harm)],
        {name: kpi.unit.text for name, kpi in plant.file.kpis.items()},
        {name: unit_of_use(block).text for name, block in plant.file.actuators.items()},
        {name: unit.text for name, unit in _signal_units(compiled).items()},
        list(_notes(compiled, subjects)),
        _plant=plant,
    )


def _subjects(plant: Plant, only: Sequence[str]) -> list[str]:
    known = [*plant.sensors, *plant.file.actuators]
    named = [only] if isinstance(only, str) else list(dict.fromkeys(only))
    for name in named:
        if name not in known:
            raise InputError(f'--only: there is no sensor or actuator "{name}".{suggest(name, known)}')
    if not (subjects := named or [*sensors_read(plant), *plant.file.actuators]):
        raise InputError(f"{plant.label} has no actuator and no sensor in control, so nothing can fail.")
    return subjects


def _set_stage(
    compiled: CompiledPlant, subjects: list[str], days: float, lead: float | None, seed: int, solver: Solver
) -> tuple[Stage, list[RehearsedFault]]:
    stage = Stage(compiled, seed, solver, lead)
    return stage, [HEALTHY, RECIPE, *faults_of(compiled, subjects, stage.levels, days)]


_Setting = tuple[list[str], float, float | None, int, Solver]


def _in_workers(plant: Plant, setting: _Setting, count: int, workers: int) -> Iterator[CaseRun]:
    """Each sets the same stage for itself, so the results do not depend on their number."""
    with process_pool(min(workers, count), _prepare_worker, plant, setting) as pool:
        yield from pool.map(_play_in_worker, range(count), [setting[1]] * count)


def _prepare_worker(plant: Plant, setting: _Setting) -> None:
    logging.disable(logging.WARNING)  # the caller has given them already
    _workers_stage.append(_set_stage(compile_plant(plant), *setting))


def _play_in_worker(place: int, days: float) -> CaseRun:
    stage, faults = _workers_stage[0]
    return stage.play(faults[place], days)


def _signal_units(compiled: CompiledPlant) -> dict[str, Unit]:
    return {name: reporting_unit(compiled.unit(name)) for name in signal_names(compiled)}


def _case(
    compiled: CompiledPlant, fault: RehearsedFault, run: CaseRun, healthy: CaseRun, days: float
) -> RehearsedCase:
    file = compiled.plant.file
    harm = sum(max(run.time_over[name] - usual, 0) / days for name, usual in healthy.time_over.items())
    harm += max(
        (abs(run.given[name] / usual - 1) for name, usual in healthy.given.items() if usual), default=0
    )
    units = _signal_units(compiled).values()
    return RehearsedCase(
        fault.name,
        fault.label,
        None if run.caught_after is None else round(run.caught_after * DAY),
        run.fell_back_on,
        {name: kpi.unit.outward(run.kpis[name]) for name, kpi in file.kpis.items()},
        {name: round(time * DAY) for name, time in run.time_over.items()},
        {name: unit_of_use(block).outward(run.given[name]) for name, block in file.actuators.items()},
        harm,
        np.column_stack([unit.outward(column) for unit, column in zip(units, run.signals.T, strict=True)]),
    )


def _notes(compiled: CompiledPlant, subjects: list[str]) -> Iterator[str]:
    plant = compiled.plant
    if not plant.has_truth:
        yield 'The simulated plant is exactly the model, which flatters the twin. Give it a "truth".'
    if not plant.file.forecast.limits:
        yield 'The plant has no "forecast.limits", so no time over a limit is counted.'
    for name in subjects:
        if name in plant.phase_sensors and name not in plant.doubt_sensors:
            yield (
                f'The PLC ends a phase on {compiled.describe(name).label}, which has no "doubt_tag". '
                "So it goes by a lying reading even when the twin has caught it."
            )
    in_loops = names_read(plant.file.loops)
    if labels := [
        compiled.describe(name).label for name in subjects if name in plant.sensors and name in in_loops
    ]:
        yield (
            f"The PLC's own loops read {', '.join(labels)}. What a fault does to those loops is not "
            "simulated, and the twin can only raise the alarm."
        )
