"""The service's state in the terminal. With no terminal there are only the logs."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.box import SIMPLE_HEAD
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from twin.cli.output import number
from twin.following.state import ActuatorState, KpiState, ReadingState
from twin.live.state import TwinState


@contextmanager
def live_table(state: Callable[[], TwinState], url: str) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    handlers = [
        handler for handler in logging.getLogger().handlers if isinstance(handler, logging.StreamHandler)
    ]
    with Live(console=console, get_renderable=lambda: draw(state(), url), refresh_per_second=4):
        # The display has taken over standard error, so that log lines scroll above it.
        streams = [handler.setStream(sys.stderr) for handler in handlers]
        try:
            yield
        finally:
            for handler, stream in zip(handlers, streams, strict=True):
                handler.setStream(stream or sys.__stderr__)


def draw(state: TwinState, url: str) -> Group:
    time = (state.time or "")[:19].replace("T", " ")
    where = f"  cycle {state.cycle}, {state.phase}" if state.phase else ""
    control = "in control" if state.writing else f"not writing: {state.obstacle or 'see the log'}"
    link = "" if state.plc_alive else "  NO FRESH DATA"
    head = Text.assemble(
        (f"\n{state.plant}", "bold"),
        f"  {time}{where}  {control}",
        (link, "bold red"),
        f"\n{state.ticks} ticks, {state.late_ticks} late, {state.writes} writes",
        f"  Ctrl-C stops\n{url}",
    )
    sensors = [
        _row(name, reading, "" if reading.quality == "good" else reading.quality)
        for name, reading in state.readings.items()
    ]
    actuators = [_row(name, actuator, _remark(actuator)) for name, actuator in state.actuators.items()]
    kpis = [_row(name, kpi) for name, kpi in state.kpis.items()]
    periods = " or ".join(dict.fromkeys(kpi.over for kpi in state.kpis.values()))
    both = Table.grid(padding=(0, 2))  # always side by side, since a terminal cuts off what is too tall
    both.add_row(_table("Plant", sensors + actuators), _table(f"Last {periods} (model)", kpis))
    return Group(head, "", both)


def _remark(actuator: ActuatorState) -> str:
    """Its troubles, or else the twin's advice."""
    flags = {"fault": actuator.fault, "local": actuator.local, "shortfall": actuator.shortfall}
    if troubles := [name for name, is_set in flags.items() if is_set]:
        return ", ".join(troubles)
    asked = actuator.advice.get("request", actuator.advice.get("amount"))
    return "" if asked is None else f"twin: {number(asked)}"


def _row(name: str, item: ReadingState | ActuatorState | KpiState, *remarks: str) -> list[str]:
    return [name, number(item.value), item.unit, *(remark.replace("_", " ") for remark in remarks)]


def _table(title: str, rows: Iterable[list[str]]) -> Table:
    table = Table(
        title,
        box=SIMPLE_HEAD,
        pad_edge=False,
        show_edge=False,
        padding=0,
    )
    table.add_column(justify="right", min_width=7)
    for row in rows:
        table.add_row(*row)
    return table
