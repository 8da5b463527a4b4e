"""The service's state in the terminal. With no terminal there are only the logs."""

import logging
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager

from rich.columns import Columns
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from twin.files.descriptions import capitalised
from twin.files.numbers import number
from twin.following.state import ActuatorState, ReadingState
from twin.live.state import TwinState
from twin.runs.results.captions import Caption, Captions

REFRESH = 0.25  # seconds
PERIODS = {"cycle": "last cycle", "day": "last day", "run": "so far"}


@contextmanager
def live_table(
    state: Callable[[], TwinState], captions: Callable[[], Captions], url: Callable[[], str]
) -> Iterator[None]:
    """The captions are asked for each time, since an operator can apply another plant file."""
    if not sys.stderr.isatty():
        yield
        return
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    handlers = [
        handler for handler in logging.getLogger().handlers if isinstance(handler, logging.StreamHandler)
    ]
    # It is wiped at the end, when the link is closed and every reading would show as stale.
    live = Live(
        console=console,
        get_renderable=lambda: draw(state(), captions(), url()),
        auto_refresh=False,
        transient=True,
    )
    ended = threading.Event()
    refresher = threading.Thread(target=_refresh, args=[live, handlers, ended], daemon=True)
    with live:
        # The display has taken over standard error, so that log lines scroll above it.
        streams = [handler.setStream(sys.stderr) for handler in handlers]
        refresher.start()
        try:
            yield
        finally:
            ended.set()
            refresher.join()
            for handler, stream in zip(handlers, streams, strict=True):
                handler.setStream(stream or sys.__stderr__)


def _refresh(live: Live, handlers: Iterable[logging.Handler], ended: threading.Event) -> None:
    """Never during a log line, which would wipe too few lines if the table grew meanwhile."""
    while not ended.wait(REFRESH):
        with ExitStack() as stack:
            for lock in filter(None, (handler.lock for handler in handlers)):
                stack.enter_context(lock)
            live.refresh()


def draw(state: TwinState, captions: Captions, url: str) -> Group:
    time = (state.time or "")[:19].replace("T", " ")
    where = "".join(_place(captions, state, name) for name in state.sbrs)
    control = "in control" if state.writing else f"not writing: {state.obstacle or 'see the log'}"
    link = "" if state.plc_alive or not state.ticks else "  NO FRESH DATA"
    head = Text.assemble(
        (captions.compiled.plant.label, "bold"),
        f"  {time}{where}\n{capitalised(control)}",
        (link, "bold red"),
        f"  {state.ticks} ticks, {state.late_ticks} late, {state.writes} writes  Ctrl-C stops\n{url}",
    )
    rows = [_reading_row(captions.signal(name), reading) for name, reading in state.readings.items()]
    for name, actuator in state.actuators.items():
        caption = captions.signal(name)
        rows.append(_row(caption, actuator.value, _remark(actuator, caption)))
    # Just after another plant file is applied, the state may still be of the one before.
    kpis = {name: kpi for name, kpi in state.kpis.items() if name in captions.compiled.plant.file.kpis}
    periods = " or ".join(dict.fromkeys(PERIODS[kpi.over] for kpi in kpis.values()))
    tables = [_table("Plant", rows)] if rows else []
    if kpis:
        figures = [_row(captions.kpi(name), kpi.value) for name, kpi in kpis.items()]
        tables.append(_table(f"{capitalised(periods)} (model)", figures))
    # Side by side if there is room, and with no empty lines, since a terminal cuts off what is too tall.
    return Group(head, Columns(tables, padding=(0, 3)))


def _place(captions: Captions, state: TwinState, name: str) -> str:
    sbr = state.sbrs[name]
    whose = f"{captions.label(name)}: " if len(state.sbrs) > 1 else ""
    return f"  {whose}cycle {sbr.cycle}, {captions.phase(sbr.phase, name)}"


def _reading_row(caption: Caption, reading: ReadingState) -> list[str]:
    """A reading in doubt is still shown."""
    if reading.doubt and reading.quality in ("good", "doubted"):
        return _row(caption, reading.raw, "doubted")
    return _row(caption, reading.value, "" if reading.quality == "good" else reading.quality)


def _remark(actuator: ActuatorState, caption: Caption) -> str:
    """Its troubles, or else the twin's advice."""
    flags = {"fault": actuator.fault, "local": actuator.local, "shortfall": actuator.shortfall}
    if troubles := [name for name, is_set in flags.items() if is_set]:
        return ", ".join(troubles)
    asked = actuator.advice.get("request", actuator.advice.get("amount"))
    return "" if asked is None else f"twin: {caption.spell(asked)}"


def _row(caption: Caption, value: float | None, remark: str = "") -> list[str]:
    figure = caption.position(value) or number(caption.value(value))
    return [caption.label, figure, caption.unit, remark.replace("_", " ")]


def _table(title: str, rows: Iterable[list[str]]) -> Table:
    table = Table(title, box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="bold underline")
    table.add_column(justify="right", min_width=7, no_wrap=True)
    table.add_column(no_wrap=True)
    table.add_column(no_wrap=True)
    for row in rows:
        table.add_row(*row)
    return table
