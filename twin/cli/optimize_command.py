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
from twin.cli.output import number, print_json, print_table, progress_bar, write_csv
from twin.files.errors import RunError

if TYPE_CHECKING:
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

    require_writable(out)
    loaded = open_plant(plant, scenarios, sets)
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
    if plot:
        plot_optimum(found, plot, f"{loaded.name}: simulated")
    if out:
        columns = {f"{group}.{n}": row for group, rows in found.trials.items() for n, row in rows.items()}
        write_csv(out, list(columns), zip(*(map(float, row) for row in columns.values()), strict=True))
    if as_json:
        print_json(found.to_dict())
    else:
        _show(found, plant)
    if not found.feasible:
        missed = [f"{name} {_wording(limit)}" for name, limit in found.limits.items() if not limit.met]
        what = " and ".join(missed) or "every member from failing"
        raise RunError(f"no values within the ranges were found that keep {what}. These come nearest.")


def _show(found: "Optimum", plant: str) -> None:
    values = [(name, value, found.baseline[name], found.units[name]) for name, value in found.values.items()]
    print_table(["Parameter", "Best", "Baseline", "Unit"], values)
    kpis = [(n, found.kpis.get(n), found.baseline_kpis.get(n), unit) for n, unit in found.kpi_units.items()]
    print_table(["KPI", "Best", "Baseline", "Unit"], kpis)
    if found.limits:
        limits = [
            (f"{name} {_wording(limit)}", 100 * limit.share, "yes" if limit.met else "NO")
            for name, limit in found.limits.items()
        ]
        print_table(["Limit", "Kept by, %", "Met"], limits)
    if found.cases:
        _show_cases(found)
    print(f"All of this is simulated. To run it again:\n{_rerun(found, plant)}")


def _show_cases(found: "Optimum") -> None:
    names = [*found.cases[0].given, *found.values]
    kpis = found.plot[1:] or list(found.kpi_units)
    header = [f"{name}, {found.units[name]}".removesuffix(", ") for name in names]
    rows = [
        [
            *case.given.values(),
            *case.values.values(),
            *map(case.kpis.get, kpis),
            "yes" if case.feasible else "NO",
        ]
        for case in found.cases
    ]
    print_table([*header, *kpis, "Limits met"], rows)


def _wording(limit: "LimitResult") -> str:
    ends = {"at least": limit.at_least, "at most": limit.at_most}
    text = " and ".join(f"{words} {number(end)}" for words, end in ends.items() if end is not None)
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
