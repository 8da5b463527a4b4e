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
ADVICE = ("request", "amount")  # the tags that hold it


@with_reading_flags
def command(
    plant: PlantName,
    file: Annotated[
        Path | None, Argument(metavar="[FILE]", help="A recording. [default: the stored history]")
    ] = None,
    horizons: Annotated[str | None, Option(metavar="1h,6h,24h", help="Of the forecasts to score.")] = None,
    score_from: Annotated[
        str | None, Option(metavar="DATE", help="Score the forecasts that start from here.")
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
            file,
            horizons=horizons,
            score_from=score_from,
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
        _plot(result, captions_of(loaded), plot)
    if as_json:
        print_json(result.to_dict())
    else:
        _show(result, captions_of(loaded))


def _show(result: "Replay", captions: "Captions") -> None:
    from twin.cli.output import print_table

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
        print("No forecast came due within the recording. Try shorter --horizons.")
        return
    rows = [
        [
            captions.label(sensor),
            horizon,
            *(captions.signal(sensor).difference(score[key]) for key in ("rmse", "persistence_rmse")),
            captions.signal(sensor).unit,
            None if score["coverage90"] is None else f"{100 * score['coverage90']:.0f} %",
            score["count"],
        ]
        for sensor, own in result.scores.items()
        for horizon, score in own.items()
    ]
    print_table(["Sensor", "Horizon", "RMSE", "Persistence", "Unit", "In 90 % band", "Forecasts"], rows)


def _plot(result: "Replay", captions: "Captions", path: Path) -> None:
    import numpy as np

    from twin.cli.plots import draw_band, draw_line, label, panels
    from twin.plc.tags import bind

    plant = captions.compiled.plant
    columns = dict(zip(result.units, result.series.T, strict=True))
    dated = result.time_column == "time"
    times = (
        np.array([str(time)[:19] for time in result.times], "datetime64[s]")
        if dated
        else np.array(result.times)
    )
    scored = [(sensor, horizon) for sensor, own in result.scores.items() for horizon in own]
    advised = {key: tag.owner for key, tag in bind(plant).items() if tag.owner and tag.part in ADVICE}
    shown = np.ones(len(times), bool)
    if scored:
        shown[: np.argmax(np.isfinite(columns["{}.forecast_{}".format(*scored[0])]))] = False
    with panels(
        path, len(scored) + len(advised), f"{plant.label}: readings, forecasts and their 90 % bands"
    ) as grid:
        for axes, (sensor, horizon) in zip(grid, scored, strict=False):
            forecast, band = (columns[f"{sensor}.{kind}_{horizon}"][shown] for kind in ("forecast", "band"))
            caption = captions.signal(sensor)
            draw_band(axes, times[shown], caption.value(forecast - band), caption.value(forecast + band))
            draw_line(axes, times[shown], caption.value(columns[sensor][shown]), "sensor", "reading")
            draw_line(axes, times[shown], caption.value(forecast), "signal", f"forecast {horizon} before")
            label(axes, f"{caption.label}, {horizon} ahead", caption.unit)
            axes.legend(loc="upper right", fontsize=7, ncols=2)
        for axes, (name, actuator) in zip(grid[len(scored) :], advised.items(), strict=True):
            caption = captions.signal(actuator)
            draw_line(axes, times[shown], caption.value(columns[name][shown]), "actuator")
            label(axes, f"{caption.label}, as advised", caption.unit)
        for axes in grid:
            axes.tick_params(axis="x", labelsize=7, labelrotation=20 * dated)
