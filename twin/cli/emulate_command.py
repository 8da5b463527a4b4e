"""The command `twin emulate`, which serves a simulated plant over OPC UA."""

from pathlib import Path
from typing import Annotated

from typer import Option

from twin.cli.options import PlantName, Scenarios, Seed, Sets, Solver, SolverName, open_plant
from twin.cli.run_command import Span
from twin.files.errors import InputError


def check_speed(speed: float | None) -> None:
    if speed is not None and not 0 < speed <= 1e9:
        raise InputError("--speed: must be more than 0, and at most 1e9.")


def command(
    plant: PlantName,
    speed: Annotated[float, Option(help="Plant seconds to a real second.")] = 1.0,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="0 takes a free one. [default: the plant's]")
    ] = None,
    span: Span = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    log: Annotated[
        Path | None, Option(metavar="FILE", help="Append the PLC's own log here, as JSON lines.")
    ] = None,
    for_demo: Annotated[bool, Option(hidden=True)] = False,
    demo_folder: Annotated[Path | None, Option(hidden=True)] = None,
    demo_past: Annotated[float | None, Option(hidden=True)] = None,
) -> None:
    """Serve a simulated plant over OPC UA, on this machine alone."""
    import asyncio
    import json
    import logging
    import os
    import threading
    from contextlib import nullcontext
    from urllib.parse import urlsplit

    from connectors.opcua import LinkError
    from connectors.opcua.settings import checked_url
    from twin.cli.stopping import days, until_signal
    from twin.emulator.plc_log import PlcLog
    from twin.emulator.resuming import EmulatorMemory
    from twin.emulator.server import Emulator
    from twin.world.compiled_plant import compile_plant

    check_speed(speed)
    length = days(span)
    loaded = open_plant(plant, scenarios, sets).with_real_sensors()
    if speed != 1 and not loaded.file.opcua.clock_tag:
        problem = (
            "is missing, so a twin could not follow at this --speed. Add `clock_tag: Clock` under opcua."
        )
        raise loaded.file.opcua.error("clock_tag", problem)

    def end_with_parent(loop: asyncio.AbstractEventLoop) -> None:
        os.read(0, 1)
        loop.call_soon_threadsafe(emulator.stopping.set)

    async def emulate() -> None:
        await emulator.start()
        print(emulator.server.endpoint, flush=True)
        if for_demo:
            threading.Thread(target=end_with_parent, args=[asyncio.get_running_loop()], daemon=True).start()
        await emulator.run(length)

    logging.getLogger("twin").setLevel(logging.WARNING if for_demo else logging.INFO)
    try:
        port = urlsplit(checked_url(loaded.file.opcua.endpoint)).port or 0 if port is None else port
        memory = EmulatorMemory(demo_folder, loaded) if demo_folder else None
        emulator = Emulator(
            compile_plant(loaded),
            port,
            speed,
            seed,
            solver.value,
            lockstep=for_demo,
            memory=memory,
            past=demo_past or 0.0,
        )
        if demo_past is not None and any(one.request for one in loaded.file.actuators.values()):
            emulator.compare_with_recipe(lambda totals: print(json.dumps(totals), flush=True))
        with log.open("a", encoding="utf-8") if log else nullcontext() as file:
            emulator.log = PlcLog(file) if file else None
            until_signal(emulate, emulator.stopping)
    except LinkError as error:
        raise InputError(str(error)) from None
