"""The command line. A command imports what it needs when it runs, so that `twin --help` answers at once."""

import io
import logging
import os
import sys
from importlib import import_module

import typer

from twin.cli.collector import spare_the_collector
from twin.cli.jobs import JOBS, CommandsByJob
from twin.files.errors import InputError, RunError
from twin.files.installation import refuse_hidden_packages


class _SlipsOnce(logging.Filter):
    """Lets each warning about a file pass once, though a command may read the file for each scenario."""

    def __init__(self) -> None:
        super().__init__()
        self._told: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.name != "twin.files.slips":
            return True
        is_new = record.getMessage() not in self._told
        self._told.add(record.getMessage())
        return is_new


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=CommandsByJob,
        help="A real-time digital twin for wastewater plants. Try `twin demo`.",
        epilog="`twin COMMAND --help` explains a command and its options.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for names in JOBS.values():
        for name in names:
            app.command(name)(import_module(f"{__name__}.{name}_command").command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 for success, 2 for bad input and 1 for any other failure."""
    spare_the_collector()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="replace")  # a pipe on Windows has no code for much of Unicode
    # The matrices are small, and on a busy machine BLAS threads spend their time waiting for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="%(message)s", level=logging.WARNING, force=True)
    logging.getLogger().handlers[0].addFilter(_SlipsOnce())
    for package in ("twin", "connectors"):
        logging.getLogger(package).setLevel(logging.INFO)
    try:
        refuse_hidden_packages()
        build_app()(arguments, prog_name="twin")
    except (InputError, RunError, OSError) as error:
        print(" ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
