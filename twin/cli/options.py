"""The arguments and flags that commands share."""

import os
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from twin.files.atomic_write import require_writable as require_writable
from twin.files.errors import InputError

if TYPE_CHECKING:
    from twin.plant.loading import Plant


class SolverName(StrEnum):
    """The choices of --solver."""

    rodas = "rodas"
    cvodes = "cvodes"


def _require_picture(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot: {path} must end in .png, .svg or .pdf.")
    require_writable(path)
    return path


PlantName = Annotated[str, Argument(metavar="PLANT", help="A plant file, or the name of a bundled plant.")]
Scenarios = Annotated[
    list[str] | None, Option("--scenario", metavar="NAME", help="Apply a scenario. Repeatable, in order.")
]
Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Override the plant file, after the scenarios. Repeatable."),
]
Seed = Annotated[int, Option("--seed", min=0, help="Of all random numbers.")]
Members = Annotated[
    int, Option("--members", metavar="N", help="Run an ensemble, drawn from the parameters' distributions.")
]
Cluster = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="Spread the members over a Dask cluster.")
]
Solver = Annotated[SolverName, Option("--solver", help="cvodes is the slower reference.")]
Out = Annotated[Path | None, Option("--out", metavar="FILE.csv", help="Write the signals as CSV.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE.png", callback=_require_picture, help="Draw a figure.")
]
Signals = Annotated[
    list[str] | None,
    Option(
        "--signals", metavar="NAME,NAME", help="The panels of --plot. Repeatable. [default: the telling ones]"
    ),
]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Processes. [default: one for each core]")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of tables.")]
DataDir = Annotated[
    Path | None,
    Option("--data-dir", metavar="DIR", help="For history and checkpoints. [default: twin-data/NAME]"),
]


def open_plant(name: str, scenarios: list[str] | None, sets: list[str] | None) -> "Plant":
    from twin.files.document import read_value
    from twin.plant.loading import load_plant

    overrides: dict[str, object] = {}
    for item in sets or ():
        path, equals, text = (part.strip() for part in item.partition("="))
        if not (equals and path and text):
            raise InputError(f'--set: expected PATH=VALUE, as in parameters.srt=12, not "{item}".')
        overrides.pop(path, None)
        overrides[path] = read_value(text, "--set")
    return load_plant(name, scenarios or (), overrides)


def panel_names(
    signals: list[str] | None, plot: Path | None, *plants: "Plant", more: Iterable[str] = ()
) -> list[str]:
    """The names of --signals. Each must be a signal of these plants, or among `more`."""
    if not signals:
        return []
    from twin.arguments.kinds import names
    from twin.runs.closed_loop import signal_names
    from twin.runs.results.captions import captions_of
    from twin.runs.results.panel_choice import named_signals

    if not plot:
        raise InputError("--signals: picks the panels of a figure, so give --plot FILE.png too.")
    known = [*(name for plant in plants for name in signal_names(captions_of(plant).compiled)), *more]
    return named_signals(names(signals), dict.fromkeys(known), *plants[:1]) if known else names(signals)


def usual_workers() -> int:
    """Each takes its own memory, and more than eight gain little."""
    return min(os.cpu_count() or 1, 8)
