"""The command `twin calibrate`, which fits parameters to a recording."""

import logging
import sys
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
    Signals,
    Solver,
    SolverName,
    Workers,
    open_plant,
    panel_names,
    require_writable,
    usual_workers,
)
from twin.cli.recording_options import with_reading_flags
from twin.files.errors import InputError

if TYPE_CHECKING:
    from connectors.recordings import Hints
    from twin.calibration.result import Calibration

QUIET = 5.0  # seconds between lines of progress
ADVICE = (
    "Check the plant file's flows, volumes and units, and whether these readings can show these parameters.\n"
    "If the values are right after all, start from them with --set, and give them --bounds or a range."
)

log = logging.getLogger(__name__)


@with_reading_flags
def command(
    plant: PlantName,
    file: Annotated[
        list[Path],
        Argument(
            metavar="PATH...",
            help="The files or folders of an experiment in elapsed time, or of a dated recording.",
        ),
    ],
    fit: Annotated[list[str] | None, Option(metavar="NAME,NAME", help="The parameters to fit.")] = None,
    tracking: Annotated[
        bool, Option("--tracking", help="Choose the filter's settings by the skill of its forecasts.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE.yaml", help="Write the plant file with the fitted values.")
    ] = None,
    bounds: Annotated[
        list[str] | None,
        Option(metavar="NAME=LOW:HIGH", help="In place of its range, at one end or both. Repeatable."),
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
    workers: Workers = None,
    plot: Plot = None,
    signals: Signals = None,
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Fit parameters or the filter to a recording, and write them into a copy of the plant file."""
    from twin.calibration.calibrate import calibrate
    from twin.calibration.fitted_file import refuse_inputs
    from twin.cli.output import print_json, progress_bar
    from twin.plots.sketch import save_figure

    if not (fit or tracking):
        raise InputError(
            "Say what to fit: --fit NAME,NAME for parameters, --tracking for the filter, or both."
        )
    require_writable(out, plot)
    loaded = open_plant(plant, scenarios, sets)
    if out:
        refuse_inputs(out, loaded, file)
    if use:
        panels = panel_names(signals, plot, more=[name.strip() for name in use.split(",")])
    else:
        panels = panel_names(signals, plot, loaded)
    with progress_bar("Fitting") as progress:
        result = calibrate(
            loaded,
            file,
            ",".join(fit or ()),
            tracking=tracking,
            bounds=dict(map(_bound, bounds or ())),
            use=use or (),
            skip=skip,
            hold_out=hold_out,
            hints=hints,
            solver=solver.value,
            progress=progress or _progress_lines(),
            workers=workers or usual_workers(),
        )
    if as_json:
        for doubt in result.doubts:
            log.warning("%s", doubt)
        print_json(result.to_dict())
    else:
        _show(result)
    for caution in result.cautions:
        log.warning("%s", caution)
    if out:
        result.save(out)
        if result.doubts:
            log.warning("Wrote %s, but this fit is not to be trusted. The file says why at its top.", out)
        else:
            log.info("Wrote %s.", out)
    if plot:
        save_figure(result.plot(panels), plot)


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
    from twin.calibration.calibration_view import calibration_tables, held_out_remarks
    from twin.cli.output import print_tables

    if result.doubts:
        print("This fit is not to be trusted:", *(f"- {doubt}" for doubt in result.doubts), sep="\n")
        print(ADVICE, end="\n\n")
    print_tables(calibration_tables(result))
    for remark in held_out_remarks(result):
        print(remark)
    sys.stdout.flush()  # so that in a pipe too, this comes before what is logged next
