"""The command `twin demo`, which runs an emulated plant with the twin in control of it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from twin.cli.emulate_command import check_speed
from twin.cli.options import DataDir, Json, Scenarios, Seed, Sets, Solver, SolverName, open_plant
from twin.cli.run_command import Span
from twin.files.errors import InputError, RunError

if TYPE_CHECKING:
    from twin.plant.loading import Plant
    from twin.world.compiled_plant import CompiledPlant

# Whatever a plant file says, a demo reaches neither its PLC, its database nor its webhook.
_OFFLINE = ["history={}", "opcua.clock_tag=Clock", "opcua.namespace=urn:wastewater-twin:emulator"]
_OFFLINE += ["console.highest_mode=control", "http.host=127.0.0.1", "http.sign_in=false"]
_LOGIN = ("server_certificate", "client_certificate", "client_key", "user")
PAST = 2.0  # days
PAST_TICKS = 600  # at most, so that a plant with a short tick opens as soon as any
LONGEST_PAST = 30.0


def command(
    plant: Annotated[
        str, Argument(metavar="[PLANT]", help="A plant file or a bundled plant.")
    ] = "sludge-liquor-sbr",
    speed: Annotated[
        float | None, Option(help="Plant seconds to a real second. [default: the plant's]")
    ] = None,
    span: Span = None,
    history: Annotated[
        str | None,
        Option(
            metavar="SPAN",
            help="Open on this much history. [default: 2d with no other option, else none]",
        ),
    ] = None,
    scenarios: Scenarios = None,
    sets: Sets = None,
    data_dir: DataDir = None,
    seed: Seed = 0,
    solver: Solver = SolverName.rodas,
    as_json: Json = False,
) -> None:
    """Run an emulated plant, and the twin in control of it over OPC UA."""
    from tempfile import TemporaryDirectory

    from twin.cli.demo_opening import Demo
    from twin.cli.serving import serve
    from twin.cli.stopping import days
    from twin.engine import compile_for_one_and_many
    from twin.live.keeping.overrides import refuse_sets_outside_ranges
    from twin.world.compiled_plant import compile_plant

    check_speed(speed)
    length = days(span)
    written = open_plant(plant, None, None)
    is_plain = (
        not (speed or span or scenarios or sets or data_dir or seed or as_json) and solver == SolverName.rodas
    )
    past = days(history, "--history") if history else min(PAST, PAST_TICKS * written.file.tick) * is_plain
    if past > LONGEST_PAST:
        raise InputError(f"--history: must be at most {LONGEST_PAST:g} d.")
    sets = [*_OFFLINE, *(sets or ())]
    # So that the twin has a plant to find.
    stage = "demo" if past and "demo" in written.scenarios else "mismatch"
    if stage in written.scenarios:
        scenarios = [stage, *(scenarios or ())]
    loaded = open_plant(plant, scenarios, sets).with_real_sensors()
    refuse_sets_outside_ranges(loaded)
    sets += [f"opcua.{key}=null" for key in _LOGIN if getattr(loaded.file.opcua, key)]
    sets += [f"console.{key}=null" for key in ("webhook", "webhook_env") if getattr(loaded.file.console, key)]
    # Bad input is refused here, and the emulator finds the equations compiled.
    compiled = compile_plant(loaded)
    if solver == SolverName.rodas:
        compile_for_one_and_many(compiled.model.system)
        compile_for_one_and_many(compiled.control.system)
    compiled.start(1, solver.value, {}, is_plant=True)
    arguments = [f"--speed={speed or loaded.file.demo_speed}", f"--seed={seed}", f"--solver={solver.value}"]
    arguments += [*(f"--scenario={name}" for name in scenarios or ()), *(f"--set={item}" for item in sets)]
    resumes_at = _resumes_at(loaded, data_dir) if data_dir else None
    arguments += [f"--demo-folder={data_dir}", *_held_values(compiled, data_dir)] if data_dir else []
    if past:
        past = 0.0 if resumes_at else past
        arguments.append(f"--demo-past={past}")
    with (
        _emulator([*arguments, "--", plant]) as (endpoint, lines),
        TemporaryDirectory(prefix="twin-demo-") as scratch,
    ):
        linked = open_plant(plant, scenarios, [*sets, f"opcua.endpoint={endpoint}"])
        folder = data_dir or Path(scratch)
        serve(
            _with_link_of(linked, compiled),
            "control",
            folder,
            length + past,
            solver.value,
            seed,
            as_json=as_json,
            demo=Demo(past, lines),
            resumes_at=resumes_at,
        )


def _with_link_of(linked: "Plant", compiled: "CompiledPlant") -> "CompiledPlant":
    """The two plants differ only in their endpoint, so the equations need not be built again."""
    file = compiled.plant.file.model_copy(update={"opcua": linked.file.opcua})
    return replace(compiled, plant=replace(compiled.plant, file=file, overrides=linked.overrides))


def _resumes_at(plant: "Plant", folder: Path) -> float | None:
    """Just after the last moment of an earlier run. A folder that is in use is refused untouched."""
    from twin.emulator.resuming import EmulatorMemory
    from twin.following.folder_lock import sole_use

    with sole_use(folder):
        reached = EmulatorMemory(folder, plant).reached
    return None if reached is None else reached + 1


def _held_values(compiled: "CompiledPlant", folder: Path) -> list[str]:
    """An edit changes no real plant, so the emulated one stays on what the twin holds over a restart."""
    from twin.live.editing.last_run import load_last_run
    from twin.live.editing.parameter_changes import changes_to_hold

    plant = compiled.plant
    changes = changes_to_hold(load_last_run(folder, plant), compiled, {})
    held = {one.name: plant.parameters[one.name].unit.outward(one.before.value) for one in changes}
    # A slip of unit has moved the range too, so the value brings its own.
    return [f"--set={name}={{value: {own!r}, range: [{own!r}, {own!r}]}}" for name, own in held.items()]


@contextmanager
def _emulator(arguments: list[str]) -> Iterator[tuple[str, Iterable[str]]]:
    """Its endpoint, and the lines that it prints from then on.

    It ends when its standard input closes, so it cannot outlive this process, however that ends.
    """
    import subprocess
    import sys

    # -P, so that no file in the working folder can hide one of our packages.
    call = [sys.executable, "-P", "-m", "twin", "emulate", "--for-demo", "--port=0", *arguments]
    pipe = subprocess.PIPE
    # A session of its own (on Windows, a group) keeps Ctrl-C from ending the plant before the twin.
    group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    with subprocess.Popen(
        call, stdin=pipe, stdout=pipe, text=True, start_new_session=True, creationflags=group
    ) as process:
        try:
            assert process.stdout
            if not (endpoint := process.stdout.readline().strip()):
                raise RunError("The emulator did not start.")
            yield endpoint, process.stdout
        finally:
            process.terminate()
