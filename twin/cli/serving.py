"""The run of the service for `run` and `demo`, until its time is up or a signal stops it."""

import logging
import sys
from contextlib import ExitStack
from pathlib import Path

from connectors.history import HistoryError, open_history
from connectors.opcua import LinkError
from connectors.systemd import supervised
from twin.cli.demo_opening import Demo
from twin.cli.live_table import live_table
from twin.cli.output import print_json, print_table
from twin.cli.stopping import until_signal
from twin.files.descriptions import in_words
from twin.files.errors import InputError, RunError
from twin.following.folder_lock import sole_use
from twin.live.service import Service
from twin.live.state import TwinState
from twin.plant.connections import growth, influx_settings
from twin.plant.schema.control import Mode
from twin.runs.results.captions import Captions
from twin.web.api import build_api
from twin.web.server import WebServer
from twin.world.compiled_plant import CompiledPlant
from twin.world.model_state import Solver

SPOOL_PATIENCE = 10.0  # seconds at exit for the last points to reach InfluxDB
IN_A_LOG = "%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"
ON_A_TERMINAL = "%(asctime)s %(levelname)s %(message)s", "%H:%M:%S"  # which leaves room for the message

log = logging.getLogger(__name__)


def serve(
    compiled: CompiledPlant,
    mode: Mode,
    folder: Path,
    span: float,
    solver: Solver,
    seed: int,
    *,
    as_json: bool,
    demo: Demo | None = None,
    resumes_at: float | None = None,
) -> None:
    plant = compiled.plant
    influx = influx_settings(compiled.plant)
    for handler in logging.getLogger().handlers:
        handler.setFormatter(logging.Formatter(*(ON_A_TERMINAL if sys.stderr.isatty() else IN_A_LOG)))
    with ExitStack() as stack:
        stack.enter_context(sole_use(folder))
        server = WebServer(plant, folder, or_any_port=bool(demo))
        stack.enter_context(server.listener)
        try:
            history = open_history(folder, plant.name, influx, growth(plant))
            stack.callback(history.close, SPOOL_PATIENCE)
            service = Service(compiled, mode, folder, history, solver, seed, resumes_at=resumes_at)
            stack.enter_context(server.serving(build_api(service)))
            log.info("Serving on %s", server.url)
            link = f"{server.url}/#token={server.sessions.invite('demo')}" if demo else server.url
            shown = stack.enter_context(demo.opening(service, link)) if demo else lambda: link
            stack.enter_context(live_table(service.state, lambda: Captions(service.twin.compiled), shown))
            stack.enter_context(supervised(service.is_alive))
            until_signal(lambda: service.run(span), service.stopping)
        except HistoryError as error:
            raise InputError(str(error)) from None
        except LinkError as error:
            raise plant.file.opcua.error((), str(error)) from None
        state = service.state()
    if not state.ticks and not service.stopping.is_set():
        raise RunError(f"No tick ran: {plant.file.opcua.endpoint} gave no readings in that time.")
    _print_result(state, Captions(service.twin.compiled), as_json=as_json)


def _print_result(state: TwinState, captions: Captions, *, as_json: bool) -> None:
    counts = {"ticks": state.ticks, "late_ticks": state.late_ticks, "writes": state.writes}
    kpis = {name: kpi for name, kpi in state.kpis.items() if kpi.value is not None}
    if as_json:
        print_json({**counts, "kpis": {name: kpi.value for name, kpi in kpis.items()}})
        return
    count_rows = [(in_words(name), count, "") for name, count in counts.items()]
    known = captions.compiled.plant.file.kpis  # a file that was applied after the last tick may have others
    kpi_rows = [captions.kpi(name).row(kpi.value) for name, kpi in kpis.items() if name in known]
    print_table(["Result", "Value", "Unit"], [*count_rows, *kpi_rows])
