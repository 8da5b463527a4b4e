"""A what-if on the terminal, and as a CSV file."""

from pathlib import Path

import numpy as np

from twin.cli.output import print_tables, write_csv
from twin.forecasting.answer_view import Answer, answer_heading, answer_remarks, answer_tables, change_lines


def show_forecast(answer: Answer) -> None:
    print(answer_heading(answer), end="\n\n")
    if changes := change_lines(answer):
        print(*changes, f"\n{answer['summary']}\n", sep="\n")
    print_tables(answer_tables(answer))
    for remark in answer_remarks(answer):
        print(remark)


def write_forecast(answer: Answer, path: Path) -> None:
    """The means first, then each signal's band and its baseline."""
    bands = answer["bands"]
    columns = {name: band["mean"] for name, band in bands.items()}
    for name, band in bands.items():
        columns |= {f"{name}:{level}": band[level] for level in ("p05", "p95")}
        columns[f"{name}:baseline"] = answer["baseline"]["bands"][name]["mean"]
    rows = zip(answer["times"], *(np.array(own, float).tolist() for own in columns.values()), strict=True)
    write_csv(path, ["time", *columns], rows)
