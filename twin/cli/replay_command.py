"""The command `twin replay`, which runs the live loop over a recording."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from twin.cli.options import (
    DataDir,
    Json,
    Out,
    PlantName,
    Plot,
    Scenarios,
    Seed,
    Sets,
    Signals,
    Solver,
    SolverName,
    open_plant,
    panel_names,
    require_writable,
)
from twin.cli.recording_options import with_reading_flags

if TYPE_CHECKING:
    from connectors.recordings import Hints
    from twin.records.replay_result import Replay

EVENTS_SHOWN = 20


@with_reading_flags
def command(
    plant: PlantName,
    file: Annotated[
        list[Path] | None,
        Argument(
            metavar="[PATH]...", help="The files or folders of a recording. [default: the stored history]"
        ),
    ] = None,
    horizons: Annotated[str | None, Option(metavar="1h,6h,24h", help="Of the forecasts to score.")] = None,
    score_from: Annotated[
        str | None, Option(metavar="DATE", help="Score the forecasts that start from here.")
    ] = None,
    known: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Give the forecasts this input's recorded future. Repeatable."),
    ] = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    out: Out = None,
    plot: Plot = None,
    signals: Signals = None,
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Run the live loop over a recording, and score its forecasts."""
    from twin.cli.output import print_json, progress_bar, write_csv
    from twin.plots.sketch import save_figure
    from twin.records.replay import replay

    require_writable(out, plot)
    loaded = open_plant(plant, scenarios, sets)
    panels = panel_names(signals, plot, loaded)
    with progress_bar("Replaying") as progress:
        result = replay(
            loaded,
            file or None,
            horizons=horizons,
            score_from=score_from,
            known=known or (),
            data_dir=data_dir,
            hints=hints,
            seed=seed,
            solver=solver.value,
            progress=progress,
        )
    if out:
        rows = ([result.times[index], *row.tolist()] for index, row in enumerate(result.series))
        write_csv(out, [result.time_column, *result.units], rows)
    if plot:
        save_figure(result.plot(panels), plot)
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result)


def _show(result: "Replay") -> None:
    from twin.cli.output import print_tables

    for event in result.events[:EVENTS_SHOWN]:
        print(event["time"], event["message"])
    if result.events[EVENTS_SHOWN:]:
        print(f"… and {len(result.events) - EVENTS_SHOWN} more events, which --json lists.")
    overview = result._overview()
    print_tables(reversed(overview.tables))
    print(*overview.remarks, sep="\n")
