"""The table that a running twin draws in the terminal."""

from rich.console import Console

from twin import load_plant
from twin.cli.live_table import draw


def test_the_kidney_fits_a_terminal_of_80_by_24():
    file = load_plant("whitewater-kidney").file

    def items(blocks, **more):
        return {name: {"value": 1234.5, "unit": block.unit.text, **more} for name, block in blocks.items()}

    state = dict.fromkeys(("phase", "time", "ticks", "late_ticks", "writes", "plc_alive"), 0) | {
        "plant": file.name,
        "writing": True,
        "readings": items(file.sensors, quality="below_detection"),
        "actuators": items(file.actuators, advice={"request": 7900}, fault=0, local=0, shortfall=0),
        "kpis": items(file.kpis, over="run"),
    }
    console = Console(width=80)
    with console.capture() as screen:
        console.print(draw(state, "http://127.0.0.1:8080"))
    assert len(screen.get().splitlines()) <= 24
    assert [name for name in (*file.kpis, *file.actuators) if name not in screen.get()] == []
