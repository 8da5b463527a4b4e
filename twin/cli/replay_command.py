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
    Solver,
    SolverName,
    open_plant,
    require_writable,
)
from twin.cli.recording_options import with_reading_flags

if TYPE_CHECKING:
    from connectors.recordings import Hints
    from twin.records.replay import Replay
    from twin.runs.results.captions import Captions

EVENTS_SHOWN = 20
SCORES = {
    "rmse": "RMSE",
    "bias": "Bias",
    "model_rmse": "Model\nalone",
    "regression_rmse": "Regression",
    "mean_rmse": "Running\nmean",
    "persistence_rmse": "Persistence",
}
EXPLANATION = (
    "RMSE is the typical error of the twin's forecast. Beside it stand those of the model before its\n"
    "learned correction, and of three rivals that need no model. Persistence is the last reading."
)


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
    as_json: Json = False,
    *,
    hints: "Hints",
) -> None:
    """Run the live loop over a recording, and score its forecasts."""
    from twin.cli.output import print_json, progress_bar, write_csv
    from twin.records.replay import replay
    from twin.studies.simulation import captions_of

    require_writable(out, plot)
    loaded = open_plant(plant, scenarios, sets)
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
        from twin.cli.replay_plot import draw_replay

        draw_replay(result, captions_of(loaded), plot)
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result, captions_of(loaded))


def _show(result: "Replay", captions: "Captions") -> None:
    from twin.cli.output import print_table
    from twin.plant.lint import AT_MEDIAN, unused_futures

    for event in result.events[:EVENTS_SHOWN]:
        print(event["time"], event["message"])
    if result.events[EVENTS_SHOWN:]:
        print(f"… and {len(result.events) - EVENTS_SHOWN} more events, which --json lists.")
    doubts: list[list[str | float]] = [
        [captions.label(sensor), len(spans), f"{100 * result.doubted_share[sensor]:.1f} %"]
        for sensor, spans in result.doubted.items()
        if spans
    ]
    if doubts:
        print_table(["Sensor in doubt", "Episodes", "Share of the time left out"], doubts)
    if not result.scores:
        print("No forecast met a sound reading within the recording. Try shorter --horizons.")
        return
    rows = [
        [
            captions.label(sensor),
            horizon,
            *(captions.signal(sensor).difference(score[key]) for key in SCORES),
            captions.signal(sensor).unit,
            None if score["coverage90"] is None else f"{100 * score['coverage90']:.0f} %",
            score["count"],
        ]
        for sensor, own in result.scores.items()
        for horizon, score in own.items()
    ]
    print_table(["Sensor", "Ahead", *SCORES.values(), "Unit", "In 90 %\nband", "Readings"], rows)
    print(EXPLANATION)
    for name in unused_futures(captions.compiled.plant.file):
        if name not in result.known:
            print(f"In these forecasts, {captions.label(name)} is held {AT_MEDIAN}")
    if result.known:
        labels = ", ".join(captions.label(name) for name in result.known)
        print(f"These scores are with a known input: the model was given the recorded future of {labels}.")
