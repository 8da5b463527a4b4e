"""The command `twin report`, which makes a report from history."""

import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from twin.cli.export_command import From, To
from twin.cli.options import DataDir, PlantName, Scenarios, Sets, open_plant, require_writable
from twin.files.errors import InputError


class ReportPeriod(StrEnum):
    """The choices of --by."""

    cycle = "cycle"
    day = "day"


def command(
    plant: PlantName,
    out: Annotated[Path, Option(metavar="FILE", help="A .csv, or an .html page with the .csv beside it.")],
    start: From = None,
    end: To = None,
    by: Annotated[
        ReportPeriod | None, Option(help="A row for each. [default: cycle for one SBR, else day]")
    ] = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Report emissions, chemicals, availability and a trial's result, from history."""
    from connectors.history import HistoryError
    from twin.cli.output import write_csv
    from twin.files.times import parse_window
    from twin.plant.connections import data_folder
    from twin.report.contents import make_report
    from twin.report.findings import summary
    from twin.report.page import page
    from twin.report.tables import lines_table, period_table, trial_table

    if out.suffix.lower() not in (".html", ".htm", ".csv"):
        raise InputError(f"--out: {out} must end in .html or .csv.")
    table = out if out.suffix.lower() == ".csv" else out.with_suffix(".csv")
    require_writable(out, table)
    loaded = open_plant(plant, scenarios, sets)
    window = parse_window(start, end, loaded.file.timezone, "--")
    rows = by or (ReportPeriod.cycle if len(loaded.sbrs) == 1 else ReportPeriod.day)
    try:
        report = make_report(loaded, data_folder(loaded, data_dir), window, rows.value)
    except HistoryError as error:
        raise InputError(str(error)) from None
    written = [table]
    write_csv(table, *period_table(report))
    if report.differences:
        written.append(out.with_suffix(".trial.csv"))
        write_csv(written[-1], *trial_table(report))
    if report.lines:
        written.append(out.with_suffix(".lines.csv"))
        write_csv(written[-1], *lines_table(report))
    if out != table:
        written.insert(0, out)
        try:
            out.write_text(page(report, time.time()), encoding="utf-8", errors="replace", newline="\n")
        except OSError as error:
            raise InputError(f"{out}: cannot be written: {error.strerror}.") from None
    print(*summary(report), f"Wrote {', '.join(map(str, written))}.", sep="\n")
