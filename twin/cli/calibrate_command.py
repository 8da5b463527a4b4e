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
    Solver,
    SolverName,
    Workers,
    open_plant,
    require_writable,
    usual_workers,
)
from twin.cli.recording_options import with_reading_flags
from twin.files.errors import InputError

if TYPE_CHECKING:
    from connectors.recordings import Hints
    from twin.calibration.result import Calibration
    from twin.runs.results.captions import Captions

MOST_PANELS = 12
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
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Fit parameters or the filter to a recording, and write them into a copy of the plant file."""
    from twin.calibration.calibrate import calibrate
    from twin.calibration.fitted_file import refuse_inputs
    from twin.cli.output import print_json, progress_bar
    from twin.studies.simulation import captions_of

    if not (fit or tracking):
        raise InputError(
            "Say what to fit: --fit NAME,NAME for parameters, --tracking for the filter, or both."
        )
    require_writable(out, plot)
    loaded = open_plant(plant, scenarios, sets)
    if out:
        refuse_inputs(out, loaded, file)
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
    captions = captions_of(loaded)
    if as_json:
        for doubt in result.doubts:
            log.warning("%s", doubt)
        print_json(result.to_dict())
    else:
        _show(result, captions)
    for caution in result.cautions:
        log.warning("%s", caution)
    if plot:
        _plot(result, captions, plot)
    if out:
        result.save(out)
        if result.doubts:
            log.warning("Wrote %s, but this fit is not to be trusted. The file says why at its top.", out)
        else:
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


def _show(result: "Calibration", captions: "Captions") -> None:
    from twin.cli.output import captioned, print_table

    if result.doubts:
        print("This fit is not to be trusted:", *(f"- {doubt}" for doubt in result.doubts), sep="\n")
        print(ADVICE, end="\n\n")
    values = [
        [*captioned(captions.parameter(name), own.start, own.value, own.low, own.high), name]
        for name, own in result.parameters.items()
    ]
    if values:
        print_table(["Parameter", "Start", "Fitted", "95 % from", "to", "Unit", "Name"], values)
    if result.forecasts:
        _show_tracking(result, captions)
    else:
        _show_scores(result, captions)
    sys.stdout.flush()  # so that in a pipe too, this comes before what is logged next


def _show_tracking(result: "Calibration", captions: "Captions") -> None:
    from twin.cli.output import print_table

    entries = [
        [name, str(entry["spread"]), str(entry["walk"]), entry.get("per", "1 d")]
        for name, entry in result.tracking.get("estimate", {}).items()
    ]
    if entries:
        print_table(["The filter estimates", "Spread at the start", "Wanders by", "Within"], entries)
    rows = []
    for sensor, own in result.forecasts["after"].items():
        caption = captions.signal(sensor)
        for horizon, after in own.items():
            before = result.forecasts["before"].get(sensor, {}).get(horizon, {})
            errors = [one.get(key) for key in ("rmse", "model_rmse") for one in (before, after)]
            errors.append(after["regression_rmse"])
            rows.append(
                [caption.label, horizon, *map(caption.difference, errors), caption.unit, after["count"]]
            )
    header = ["RMSE\nbefore", "RMSE\nafter", "Model alone\nbefore", "Model alone\nafter", "Regression"]
    if rows:
        print_table(["Sensor", "Ahead", *header, "Unit", "Readings"], rows)
        print(
            f"These forecasts start from {result.forecasts['from']} on. The choice saw nothing of that time."
        )


def _show_scores(result: "Calibration", captions: "Captions") -> None:
    from twin.cli.output import print_table

    scores = []
    for name, own in result.scores.items():
        caption = captions.signal(name)
        errors = (own[key] for key in ("start_rmse", "rmse", "held_out_rmse", "held_out_mean_rmse"))
        scores.append([caption.label, own["count"], *map(caption.difference, errors), caption.unit, name])
    header = ["Compared", "Readings", "RMSE at start", "Fitted", "Left out", "Left out, a constant"]
    print_table([*header, "Unit", "Name"], scores)


def _plot(result: "Calibration", captions: "Captions", path: Path) -> None:
    import numpy as np

    from twin.cli.plots import COLOURS, draw_line, label, panels, raised, time_axis

    shown = sorted(result.comparisons.items(), key=lambda pair: not np.ptp(pair[1].fitted))[:MOST_PANELS]
    fitted = [(captions.parameter(name), own.value) for name, own in result.parameters.items()]
    title = f"{result.plant.label} and {result.recording.name}"
    title += ": not to be trusted\n" if result.doubts else "\n"
    title += "; ".join(f"{caption.label} = {raised(caption.spell(value))}" for caption, value in fitted)
    with panels(path, len(shown), title) as grid:
        for axes, (name, own) in zip(grid, shown, strict=True):
            if isinstance(own.times[0], str):
                times = np.array([time[:19] for time in own.times], "datetime64[s]")
                across = ""
                axes.tick_params(axis="x", labelsize=7, labelrotation=20)
            else:
                factor, across = time_axis(own.times[-1])
                times = np.array(own.times) * factor
            caption = captions.signal(name)
            measured, start, model = map(caption.value, (own.measured, own.start, own.fitted))
            size = 4 if len(times) < 300 else 1
            for where, kind, text in (
                (~own.held_out, "sensor", "reading"),
                (own.held_out, "actuator", "left out"),
            ):
                axes.plot(times[where], measured[where], ".", color=COLOURS[kind], ms=size, label=text)
            axes.plot(times, start, "--", color="0.6", linewidth=0.9, label="at the start", scaley=False)
            draw_line(axes, times, model, "signal", "fitted")
            label(axes, caption.label, caption.unit, across)
        grid[0].legend(fontsize=7, ncols=2)
