"""The command `twin optimize`, which searches for the best dose or schedule."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli.options import (
    Cluster,
    Json,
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
from twin.cli.output import print_json, print_tables, progress_bar, write_csv
from twin.files.errors import RunError

if TYPE_CHECKING:
    from twin.studies.optimum import Optimum


def command(
    plant: PlantName,
    span: Annotated[
        str | None, Option("--for", metavar="SPAN", help="Of each run. [default: the plant's]")
    ] = None,
    probability: Annotated[
        float | None, Option(metavar="P", help="With which each limit must hold, as in 0.95.")
    ] = None,
    members: Annotated[
        int | None, Option(metavar="N", help="Draws for each candidate. [default: the plant's]")
    ] = None,
    table: Annotated[bool, Option(help="Repeat the search for each case of the plant's table.")] = True,
    scenarios: Scenarios = None,
    sets: Sets = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    cluster: Cluster = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write every candidate as CSV.")] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Find the best dose or schedule, as the plant file's optimize block describes it."""
    from twin.plots.sketch import save_figure
    from twin.runs.results.captions import captions_of
    from twin.studies.optimization import optimize
    from twin.studies.optimization_problem import pose
    from twin.studies.optimum_view import limit_in_words

    require_writable(out)
    loaded = pose(open_plant(plant, scenarios, sets)).plant  # with the scenario that the search needs
    with progress_bar("Searching") as progress:
        found = optimize(
            loaded,
            span=span,
            members=members,
            probability=probability,
            table=table,
            seed=seed,
            solver=solver.value,
            cluster=cluster,
            progress=progress,
        )
    captions = captions_of(loaded)
    if plot:
        save_figure(found.plot(), plot)
    if out:
        columns = {f"{group}.{n}": row for group, rows in found.trials.items() for n, row in rows.items()}
        write_csv(out, list(columns), zip(*(map(float, row) for row in columns.values()), strict=True))
    if as_json:
        print_json(found.to_dict())
    else:
        print_tables(found._overview().tables)
        print(f"All of this is simulated. To run it again:\n{_rerun(found, plant)}")
    if not found.feasible:
        missed = [
            limit_in_words(captions, name, limit) for name, limit in found.limits.items() if not limit.met
        ]
        what = " and ".join(missed) or "every member from failing"
        raise RunError(f"no values within the ranges were found that keep {what}. These come nearest.")


def _rerun(found: "Optimum", plant: str) -> str:
    import json
    import shlex

    run = found.run
    words = ["twin", "simulate" if run["for"] else "steady", plant]
    flags = {"scenario": found.scenario, "for": run["for"], "mean-from": run["mean_from"]}
    flags |= {"members": run["members"] if run["members"] > 1 else None, "seed": run["seed"]}
    words += [word for flag, value in flags.items() if value for word in (f"--{flag}", str(value))]
    for path, value in found.best.items():
        words += ["--set", f"{path}={json.dumps(value, ensure_ascii=False)}"]
    return shlex.join(words)
