"""The command `twin calibrate`, which fits parameters to a recording."""

import logging
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from twin.cli.options import (
    Json,
    PlantName,
    Plot,
    Scenarios,
    Sets,
    Solver,
    SolverName,
    open_plant,
    require_writable,
)
from twin.cli.recording_options import with_reading_flags
from twin.files.errors import InputError

if TYPE_CHECKING:
    from connectors.recordings import Hints
    from twin.calibration.result import Calibration

MOST_PANELS = 12
QUIET = 5.0  # seconds between lines of progress

log = logging.getLogger(__name__)


@with_reading_flags
def command(
    plant: PlantName,
    file: Annotated[
        Path, Argument(metavar="FILE", help="An experiment in elapsed time, or a dated recording.")
    ],
    fit: Annotated[list[str], Option(metavar="NAME,NAME", help="The parameters to fit.")],
    out: Annotated[
        Path | None, Option(metavar="FILE.yaml", help="Write the plant file with the fitted values.")
    ] = None,
    bounds: Annotated[
        list[str] | None, Option(metavar="NAME=LOW:HIGH", help="Either end may be left out. Repeatable.")
    ] = None,
    use: Annotated[
        str | None,
        Option(metavar="NAME,NAME", help="The sensors and signals to compare. [default: the sensors]"),
    ] = None,
    skip: Annotated[
        str | None, Option(metavar="SPAN", help="Compare nothing for so long at the start.")
    ] = None,
    hold_out: Annotated[
        float, Option(metavar="SHARE", help="Of the readings, on which a second fit without them is scored.")
    ] = 0.25,
    scenarios: Scenarios = None,
    sets: Sets = None,
    solver: Solver = SolverName.rodas,
    plot: Plot = None,
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Fit parameters to a recording, and write them into a copy of the plant file."""
    from twin.calibration.calibrate import calibrate
    from twin.calibration.fitted_file import refuse_inputs
    from twin.cli.output import print_json, progress_bar

    require_writable(out, plot)
    loaded = open_plant(plant, scenarios, sets)
    if out:
        refuse_inputs(out, loaded, file)
    with progress_bar("Fitting") as progress:
        result = calibrate(
            loaded,
            file,
            ",".join(fit),
            bounds=dict(map(_bound, bounds or ())),
            use=use or (),
            skip=skip,
            hold_out=hold_out,
            hints=hints,
            solver=solver.value,
            progress=progress or _progress_lines(),
        )
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)
    for warning in result.warnings:
        log.warning("%s", warning)
    if plot:
        _plot(result, plot)
    if out:
        result.save(out)
        log.info("Wrote %s.", out)


def _progress_lines() -> Callable[[float], None]:
    """For a log file or a pipe, where a bar cannot be drawn."""
    began = time.monotonic()
    said = began
    runs = count(1)

    def tell(_share: float) -> None:
        nonlocal said
        run = next(runs)
        now = time.monotonic()
        if now - said >= QUIET:
            said = now
            log.info("Fitting: run %d, after %.0f s.", run, now - began)

    return tell


def _bound(text: str) -> tuple[str, tuple[str | None, str | None]]:
    name, _, ends = text.partition("=")
    low, colon, high = (part.strip() for part in ends.partition(":"))
    if not colon:
        raise InputError(f'--bounds: expected NAME=LOW:HIGH, as in V=1:3 or "L=0.5 mm:", not "{text}".')
    return name.strip(), (low or None, high or None)


def _show(result: "Calibration") -> None:
    from twin.cli.output import print_table

    print_table(
        ["Parameter", "Start", "Fitted", "95 % from", "to", "Unit"],
        [
            (name, own.start, own.value, own.low, own.high, own.unit)
            for name, own in result.parameters.items()
        ],
    )
    keys = ("count", "start_rmse", "rmse", "held_out_rmse", "held_out_mean_rmse")
    print_table(
        ["Column", "Readings", "RMSE at start", "Fitted", "Left out", "Left out, a constant", "Unit"],
        [(name, *map(own.get, keys), result.comparisons[name].unit) for name, own in result.scores.items()],
    )


def _plot(result: "Calibration", path: Path) -> None:
    import numpy as np

    from twin.cli.plots import COLOURS, draw_line, label, panels, time_axis

    shown = sorted(result.comparisons.items(), key=lambda pair: not np.ptp(pair[1].fitted))[:MOST_PANELS]
    values = ", ".join(
        f"{name} = {own.value:.4g} {own.unit}".strip() for name, own in result.parameters.items()
    )
    with panels(path, len(shown), f"{result.plant.name} and {result.recording.name}: {values}") as grid:
        for axes, (name, own) in zip(grid, shown, strict=True):
            if isinstance(own.times[0], str):
                times = np.array([time[:19] for time in own.times], "datetime64[s]")
                across = ""
                axes.tick_params(axis="x", labelsize=7, labelrotation=20)
            else:
                factor, across = time_axis(own.times[-1])
                times = np.array(own.times) * factor
            size = 4 if len(times) < 300 else 1
            for where, kind, text in (
                (~own.held_out, "sensor", "reading"),
                (own.held_out, "actuator", "left out"),
            ):
                axes.plot(times[where], own.measured[where], ".", color=COLOURS[kind], ms=size, label=text)
            axes.plot(times, own.start, "--", color="0.6", linewidth=0.9, label="at the start", scaley=False)
            draw_line(axes, times, own.fitted, "signal", "fitted")
            label(axes, name, own.unit, across)
        grid[0].legend(fontsize=7, ncols=2)
