"""The command `twin rehearse`, which shows what each fault would do to a plant under its own controllers."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from twin.cli.options import (
    Json,
    PlantName,
    Plot,
    Scenarios,
    Seed,
    Sets,
    Solver,
    SolverName,
    Workers,
    open_plant,
    usual_workers,
)

if TYPE_CHECKING:
    from twin.plant.loading import Plant
    from twin.rehearsal.result import Rehearsal, RehearsedCase

HEADING_WIDTH = 14  # letters
PLOTTED = 4  # of the worst faults
UNCAUGHT = (
    '"no" means that no alarm named the fault in this time. Lab results are the check on a sensor, and '
    "tags.measured on a pump. Your own limit alarms are not counted."
)


def command(
    plant: PlantName,
    span: Annotated[str, Option("--for", metavar="SPAN", help="How long each fault is followed.")] = "2d",
    after: Annotated[
        str | None, Option(metavar="SPAN", help="When the faults begin. [default: 288 ticks, at most 1d]")
    ] = None,
    only: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only this sensor or actuator. Repeatable.")
    ] = None,
    workers: Workers = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Play each sensor and actuator fault in turn, beside a healthy run."""
    from twin.cli.output import plant_title, print_json, progress_bar
    from twin.rehearsal.rehearse import rehearse

    loaded = open_plant(plant, scenarios, sets)
    with progress_bar("Rehearsing") as progress:
        rehearsal = rehearse(
            loaded,
            span,
            after=after,
            only=only or (),
            workers=workers or usual_workers(),
            seed=seed,
            solver=solver.value,
            progress=progress,
        )
    title = f"{plant_title(loaded, scenarios or ())}: each fault for {span}, simulated"
    if plot:
        _draw(rehearsal, loaded, plot, title)
    if as_json:
        print_json(rehearsal.to_dict())
    else:
        _show(rehearsal, loaded, title)


def _show(rehearsal: "Rehearsal", plant: "Plant", title: str) -> None:
    from twin.cli.output import Cell, print_table
    from twin.files.descriptions import label_of
    from twin.files.units import DAY, format_span

    def caught(case: "RehearsedCase") -> str:
        if case.caught_after_s is None:
            return "" if any(case is other for other in rehearsal.cases[:2]) else "no"
        return format_span(case.caught_after_s / DAY) if case.caught_after_s else "at once"

    file = plant.file
    header = ["Case", "Caught", "Control ran on"]
    header += [f"{label_of(name, limit)} past its limit, h" for name, limit in file.forecast.limits.items()]
    header += [
        f"{label_of(name, file.actuators[name])}, {unit}" for name, unit in rehearsal.used_units.items()
    ]
    rows: list[list[Cell]] = []
    for case in rehearsal.cases:
        hours = [round(seconds / 3600, 1) for seconds in case.time_over_s.values()]
        rows.append([case.label, caught(case), "; ".join(case.fell_back_on), *hours, *case.used.values()])
    print(title, end="\n\n")
    print_table([textwrap.fill(words, HEADING_WIDTH) for words in header], rows)
    print("The worst come first. --json gives each case's KPIs.", *rehearsal.notes, sep="\n")
    if any(case.caught_after_s is None for case in rehearsal.cases[2:]):
        print(UNCAUGHT)


def _draw(rehearsal: "Rehearsal", plant: "Plant", path: Path, title: str) -> None:
    """What the sensors truly see and what the actuators do, in the worst cases."""
    import numpy as np

    from twin.cli.plots import label, panels, time_axis
    from twin.studies.simulation import captions_of

    file = plant.file
    columns = list(rehearsal.signal_units)
    wanted = [limit.signal for limit in file.forecast.limits.values()]
    wanted += [*file.actuators, *(sensor.measures.name or "" for sensor in file.sensors.values())]
    cases = rehearsal.cases[: 2 + PLOTTED]
    differing = [
        name
        for name in dict.fromkeys(wanted)
        if name in columns and np.ptp([case.series[:, columns.index(name)] for case in cases], axis=0).any()
    ][:9]
    days = np.arange(len(cases[0].series)) * file.tick
    factor, across = time_axis(days[-1])
    with panels(path, max(len(differing), 1), title) as grid:
        for axes, name in zip(grid, differing, strict=False):
            caption = captions_of(plant).signal(name)
            for place, case in enumerate(cases):
                # Each is thinner than the last, so that cases with the same course all show.
                style: dict[str, Any] = (
                    {"color": "black", "ls": "-:"[place], "lw": 0.8, "zorder": 3}
                    if place < 2
                    else {"color": f"C{place - 2}", "lw": 0.8 * (len(cases) - place) + 0.4}
                )
                values = caption.value(case.series[:, columns.index(name)])
                axes.plot(days * factor, values, label=case.label, **style)
            label(axes, caption.label, caption.unit, across)
        grid[0].figure.legend(handles=grid[0].lines, loc="outside lower center", ncols=3, frameon=False)
