"""The reference of the commands, from the texts that their `--help` shows."""

import re
from collections import Counter
from typing import Any

import typer

from scripts.reference.markdown import names, paragraphs, table
from twin.cli import build_app
from twin.cli.jobs import JOBS

Row = tuple[str, str]
SHARED_BY = 3  # an option that so many commands have is explained once
_TYPE = re.compile(r" <[^|]*>$")

OPENING = """
# Commands

`twin COMMAND --help` shows the same. A command ends with status 0 for success, 2 for bad input and 1 for any
other failure. A `SPAN` is written like `90s`, `15min`, `8h` or `14d`. [Results](results.md) has the keys of
`--json` and the columns of `--out`.
"""


def page() -> str:
    commands = typer.main.get_command(build_app()).commands
    counts = Counter(row for command in commands.values() for row in _rows(command))
    shared = [row for row, count in counts.items() if count >= SHARED_BY]
    parts = [OPENING]
    for job, listed in JOBS.items():
        parts += [f"## {job}", *(_section(name, commands[name], shared) for name in listed)]
    return paragraphs(*parts, "## Shared options", _table(shared))


def _rows(command: Any) -> list[Row]:
    """What the help says of each argument and option, less the names of Python's types."""
    records = filter(None, (option.get_help_record(typer.Context(command)) for option in command.params))
    return [(_TYPE.sub("", usage), meaning) for usage, meaning in records]


def _table(rows: list[Row]) -> str:
    return table(("Argument or option", "Meaning"), ((f"`{usage}`", meaning) for usage, meaning in rows))


def _section(name: str, command: Any, shared: list[Row]) -> str:
    rows = _rows(command)
    arguments = [usage.split()[0] for usage, _ in rows if not usage.startswith("-")]
    flags = [row[0].split()[0] for row in rows if row in shared and row[0].startswith("-")]
    return paragraphs(
        f"### twin {name}",
        f"`{' '.join(['twin', name, *arguments])}`: {command.help}",
        _table([row for row in rows if row not in shared]),
        f"[Shared options](#shared-options): {names(flags)}." if flags else "",
    )
