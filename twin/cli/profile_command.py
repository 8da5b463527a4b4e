"""The command `twin profile`, which shows the concentrations across a biofilm."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli.options import (
    Json,
    Out,
    PlantName,
    Plot,
    Scenarios,
    Sets,
    Solver,
    SolverName,
    open_plant,
    require_writable,
)

if TYPE_CHECKING:
    from twin.runs.results.captions import Caption, Captions
    from twin.studies.profiles import Profile


def command(
    plant: PlantName,
    span: Annotated[str, Option("--for", metavar="SPAN", help="Run this long first.")] = "1s",
    scenarios: Scenarios = None,
    sets: Sets = None,
    solver: Solver = SolverName.rodas,
    out: Out = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Show the concentrations across the depth of a plant's biofilms."""
    from twin.cli.output import print_json, progress_bar, write_csv
    from twin.runs.results.captions import captions_of
    from twin.studies.profiles import final_profiles, with_profiles
    from twin.studies.simulation import simulate

    require_writable(out)
    loaded = with_profiles(open_plant(plant, scenarios, sets))
    with progress_bar("Simulating") as progress:
        result = simulate(loaded, span, every="0", solver=solver.value, progress=progress)
    profiles = final_profiles(loaded, result)
    parts = list(dict.fromkeys(part for profile in profiles.values() for part in profile.film))
    captions = captions_of(loaded)
    columns = {
        part: replace(captions.signal(f"{next(iter(profiles))}.{part}"), label=captions.part(part))
        for part in parts
    }
    if plot:
        title = f"{loaded.title}: the film after {span}, simulated"
        _plot(captions, profiles, columns, plot, title)
    if out:
        rows = [row for cell, profile in profiles.items() for row in _rows(cell, profile, parts)]
        write_csv(out, ["cell", "layer", "depth_mm", *parts], rows)
    if as_json:
        print_json({"profiles": {cell: asdict(profile) for cell, profile in profiles.items()}})
    else:
        _show(captions, profiles, columns)


def _show(captions: "Captions", profiles: dict[str, "Profile"], columns: dict[str, "Caption"]) -> None:
    from twin.cli.output import print_table

    rows = [
        [
            place,
            layer,
            depth,
            *(own.value(value) for own, value in zip(columns.values(), values, strict=True)),
        ]
        for cell, profile in profiles.items()
        for place, layer, depth, *values in _rows(captions.label(cell), profile, list(columns))
    ]
    print_table(["Cell", "Layer", "Depth, mm", *(column.heading for column in columns.values())], rows)


def _rows(cell: str, profile: "Profile", parts: list[str]) -> list[list[str | float]]:
    absent = float("nan")
    rows: list[list[str | float]] = [[cell, "water", absent, *(profile.water.get(p, absent) for p in parts)]]
    for at, depth in enumerate(profile.depth_mm):
        values = (profile.film[part][at] if part in profile.film else absent for part in parts)
        rows.append([cell, str(at + 1), depth, *values])
    return rows


def _plot(
    captions: "Captions",
    profiles: dict[str, "Profile"],
    columns: dict[str, "Caption"],
    path: Path,
    title: str,
) -> None:
    from twin.plots.marks import Curve, Dots, PanelMark, graded_colour
    from twin.plots.sketch import Panel, Sketch, save_figure

    panels = []
    for part, caption in columns.items():
        marks: list[PanelMark] = []
        for place, (cell, profile) in enumerate(profiles.items()):
            if part in profile.film:
                colour = graded_colour(place, len(profiles))
                film = [caption.value(value) for value in profile.film[part]]
                name = captions.label(cell) if len(profiles) > 1 else ""
                marks.append(Curve(profile.depth_mm, film, colour, name, ".-"))
                marks.append(Dots([0], [caption.value(profile.water[part])], colour, marker="s"))
        panels.append(Panel(caption.label, caption.unit, "Depth, mm", marks, starts_at_zero=True))
    save_figure(Sketch(f"{title}\nSquares are the water's values", panels).draw(), path)
