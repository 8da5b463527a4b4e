"""The service's state in the terminal."""

from dataclasses import replace

from rich.console import Console

from tests.live.states import twin_state
from twin import load_plant
from twin.cli.live_table import draw
from twin.following.state import ActuatorState, KpiState, ReadingState
from twin.runs.results.captions import captions_of


def test_the_kidney_fits_a_terminal_of_80_by_24():
    plant = load_plant("whitewater-kidney")
    file = plant.file
    reading = ReadingState(1234.5, "", "below_detection", None, None, False, False, "", 0)
    actuator = ActuatorState(1234.5, "", {"request": 7900}, None, True, False, False, False)
    kpi = KpiState(1234.5, "", "run", None)

    def one_for_each(blocks, item):
        return {name: replace(item, unit=block.unit.text) for name, block in blocks.items()}

    state = twin_state(
        plant=file.name,
        plc_alive=False,
        readings=one_for_each(file.sensors, reading),
        actuators=one_for_each(file.actuators, actuator),
        kpis=one_for_each(file.kpis, kpi),
    )
    console = Console(width=80)
    with console.capture() as screen:
        console.print(draw(state, captions_of(plant), "http://127.0.0.1:8080"))
    assert len(screen.get().splitlines()) <= 24
    labels = [block.label for block in (*file.kpis.values(), *file.actuators.values())]
    assert [label for label in labels if label not in screen.get()] == []
