"""The command `twin profile`, which shows the concentrations across a biofilm."""

from dataclasses import asdict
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
    from twin.plant.loading import Plant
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
    from twin.cli.output import print_json, print_table, progress_bar, write_csv
    from twin.studies.profiles import final_profiles, with_profiles
    from twin.studies.simulation import simulate

    require_writable(out)
    loaded = with_profiles(open_plant(plant, scenarios, sets))
    with progress_bar("Simulating") as progress:
        result = simulate(loaded, span, every="0", solver=solver.value, progress=progress)
    profiles = final_profiles(loaded, result)
    parts = list(dict.fromkeys(part for profile in profiles.values() for part in profile.film))
    header = ["cell", "layer", "depth_mm", *parts]
    rows = [row for cell, profile in profiles.items() for row in _rows(cell, profile, parts)]
    if plot:
        title = f"{', '.join([loaded.name, *(scenarios or ())])}: the film after {span}, simulated"
        _plot(loaded, profiles, parts, plot, title)
    if out:
        write_csv(out, header, rows)
    if as_json:
        print_json({"profiles": {cell: asdict(profile) for cell, profile in profiles.items()}})
    else:
        print_table(header, rows)


def _rows(cell: str, profile: "Profile", parts: list[str]) -> list[list[str | float]]:
    absent = float("nan")
    rows: list[list[str | float]] = [[cell, "water", absent, *(profile.water.get(p, absent) for p in parts)]]
    for at, depth in enumerate(profile.depth_mm):
        values = (profile.film[part][at] if part in profile.film else absent for part in parts)
        rows.append([cell, str(at + 1), depth, *values])
    return rows


def _plot(plant: "Plant", profiles: dict[str, "Profile"], parts: list[str], path: Path, title: str) -> None:
    from matplotlib import colormaps

    from twin.cli.plots import label, panels

    with panels(path, len(parts), f"{title}\nSquares are the water's values") as grid:
        for axes, part in zip(grid, parts, strict=True):
            for place, (cell, profile) in enumerate(profiles.items()):
                colour = colormaps["viridis"](0.85 * place / max(len(profiles) - 1, 1))
                if part in profile.film:
                    axes.plot(profile.depth_mm, profile.film[part], ".-", color=colour, lw=1.1, label=cell)
                    axes.plot(0, profile.water[part], "s", color=colour, markersize=4)
            label(axes, part, plant.model.file.components[part].unit.text, "Depth, mm")
            axes.set_ylim(bottom=min(axes.get_ylim()[0], 0), top=1.05 * axes.get_ylim()[1])
        if len(profiles) > 1:
            entries = grid[0].get_legend_handles_labels()
            grid[0].figure.legend(*entries, loc="outside lower center", ncols=6, fontsize=8, frameon=False)
