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
from twin.cli.output import captioned, print_json, print_table, progress_bar, write_csv
from twin.files.errors import RunError

if TYPE_CHECKING:
    from twin.runs.results.captions import Captions
    from twin.studies.optimum import LimitResult, Optimum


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
    from twin.cli.optimum_plot import plot_optimum
    from twin.studies.optimization import optimize
    from twin.studies.optimization_problem import pose
    from twin.studies.simulation import captions_of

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
        plot_optimum(found, captions, plot, f"{loaded.label}: simulated")
    if out:
        columns = {f"{group}.{n}": row for group, rows in found.trials.items() for n, row in rows.items()}
        write_csv(out, list(columns), zip(*(map(float, row) for row in columns.values()), strict=True))
    if as_json:
        print_json(found.to_dict())
    else:
        _show(found, captions, plant)
    if not found.feasible:
        missed = [_wording(captions, name, limit) for name, limit in found.limits.items() if not limit.met]
        what = " and ".join(missed) or "every member from failing"
        raise RunError(f"no values within the ranges were found that keep {what}. These come nearest.")


def _show(found: "Optimum", captions: "Captions", plant: str) -> None:
    values = [
        [*captioned(captions.parameter(name), value, found.baseline[name]), name]
        for name, value in found.values.items()
    ]
    print_table(["Parameter", "Best", "Baseline", "Unit", "Name"], values)
    kpis = [
        captioned(captions.kpi(n), found.kpis.get(n), found.baseline_kpis.get(n)) for n in found.kpi_units
    ]
    print_table(["KPI", "Best", "Baseline", "Unit"], kpis)
    if found.limits:
        limits = [
            (_wording(captions, name, limit), 100 * limit.share, "yes" if limit.met else "NO")
            for name, limit in found.limits.items()
        ]
        print_table(["Limit", "Kept by, %", "Met"], limits)
    if found.cases:
        _show_cases(found, captions)
    print(f"All of this is simulated. To run it again:\n{_rerun(found, plant)}")


def _show_cases(found: "Optimum", captions: "Captions") -> None:
    from twin.studies.optimization_problem import column_caption

    kpis = found.plot[1:] or list(found.kpi_units)
    columns = [column_caption(captions, name) for name in (*found.cases[0].given, *found.values)]
    columns += map(captions.kpi, kpis)
    rows = [
        [
            *case.given.values(),
            *case.values.values(),
            *map(case.kpis.get, kpis),
            "yes" if case.feasible else "NO",
        ]
        for case in found.cases
    ]
    print_table([*(column.heading for column in columns), "Limits met"], rows)


def _wording(captions: "Captions", name: str, limit: "LimitResult") -> str:
    caption = captions.kpi(name)
    ends = {"at least": limit.at_least, "at most": limit.at_most}
    rule = " and ".join(f"{words} {caption.spell(end)}" for words, end in ends.items() if end is not None)
    text = f"{caption.label} {rule}"
    return text + (f" in {100 * limit.probability:g} % of the members" if limit.probability < 1 else "")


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
