"""The Structured Text blocks do what the emulator's PLC does, scan by scan, on random histories."""

import asyncio
import math
from random import Random

import pytest

from connectors.opcua import Link, LinkSettings
from tests.deploy.structured_text import Block
from tests.needs import ROOT
from twin import load_plant
from twin.emulator.server import NAMESPACE, Emulator
from twin.world.compiled_plant import compile_plant

VALVE = {"type": "setpoint", "unit": "%", "request": 150, "fallback": 69.5, "limits": [10, 200]}
PUMP = {"RecipeAmount": 2.0, "RecipeStart": 20.0, "RecipeDuration": 30.0, "High": 10.0, "MaxFlow": 20 / 60}
AIR = {"TimerOn": 7, "TimerOff": 9, "LeastOn": 3, "LeastOff": 4, "MostOn": 12, "MostOff": 10}  # minutes
SCAN = 60.0  # seconds
WATCHDOG = 15 * 60.0 + 30  # between two scans, where both sides agree on which it is
# Each tag that the twin writes, with the block and the variable behind it.
WRITTEN = {
    "TwinHeartbeat": ("link", "TwinHeartbeat"),
    "valve.Request": ("valve", "Request"),
    "air.Request": ("air", "Request"),
    "pump.Abort": ("pump", "AbortCycle"),
    **{f"pump.{part}": ("pump", part) for part in ("Amount", "Start", "Duration", "Cycle")},
}
SWITCHES = {"Drill.permit": 1, "Drill.valve.local": 0, "Drill.pump.local": 0, "Drill.pump.empty": 0}
SWITCHES["Drill.air.local"] = 0
READ = ["valve.Active", "pump.Ack", "pump.Delivered", "air.Active"]


@pytest.fixture(scope="module")
def compiled():
    # The emulator moves a switch between scans. Just after one, it has that scan's writes, as the block does.
    late = {key: f"{60 * minutes + 0.01} s" for key, minutes in AIR.items()}
    air = {
        "type": "switch",
        "request": 1,
        "fallback": {"on_for": late["TimerOn"], "off_for": late["TimerOff"]},
    }
    air |= {
        f"{end}_{side}": late[end.title() + side.title()]
        for end in ("least", "most")
        for side in ("on", "off")
    }
    overrides = {"actuators.air": air, "actuators.valve": VALVE, "opcua.watchdog": f"{WATCHDOG} s"}
    return compile_plant(load_plant(ROOT / "tests" / "small_plants" / "short_sbr.yaml", overrides=overrides))


class Blocks:
    """A PLC program made of the four blocks, as docs/how-to/plc.md shows it."""

    def __init__(self):
        self.blocks = {"link": Block("TwinLink"), "valve": Block("TwinSetpoint"), "pump": Block("TwinDose")}
        self.blocks["air"] = Block("TwinSwitch")
        self.switches = dict(SWITCHES)
        self._flow = 0.0

    def write(self, values):
        for tag, value in values.items():
            if tag in WRITTEN:
                block, variable = WRITTEN[tag]
                self.blocks[block].values[variable] = bool(value) if block == "air" else value
            else:
                self.switches[tag] = value

    def scan(self, minute):
        link, valve, pump, air = self.blocks.values()
        alive = link.scan(WatchdogSeconds=WATCHDOG, ScanSeconds=SCAN)["TwinAlive"]
        valve.scan(TwinAlive=alive, Permitted=self._permits("valve"), Fallback=69.5, Low=10.0, High=200.0)
        times = {f"{key}Minutes": minutes for key, minutes in AIR.items()}
        air.scan(TwinAlive=alive, Permitted=self._permits("air"), ScanSeconds=SCAN, **times)
        cycle, minutes = divmod(minute, 90)
        place = {"CycleNumber": cycle + 1, "CycleMinutes": minutes, "MayRun": minutes < 60}
        remote = {"TwinAlive": alive, "Permitted": self._permits("pump")}
        pump.scan(**PUMP, **place, **remote, ScanSeconds=SCAN, MeasuredFlow=self._flow)
        self._flow = 0.0 if self.switches["Drill.pump.empty"] else pump["Flow"]
        # The block counts a scan's flow when the next begins, and the emulator's plant is there already.
        return [valve["Active"], pump["Ack"], pump["Delivered"] + self._flow, float(air["Active"])]

    def _permits(self, name):
        return bool(self.switches["Drill.permit"] and not self.switches[f"Drill.{name}.local"])


def random_history(seed):
    """What is written before each scan. Requests come whether or not the twin may write."""
    random = Random(seed)
    of_air = Random(f"air {seed}")  # its own, so that a further block leaves the others' histories alone
    switches = dict(SWITCHES)
    beats = True
    yield {}
    for minute in range(1, 179):
        cycle = minute // 90 + 1
        # Nothing changes just as a cycle begins, the watchdog included: either could come first.
        if minute in (75, 90):
            yield {"TwinHeartbeat": minute} if beats else {}
            continue
        beats = beats != (random.random() < 0.05)
        writes = {"TwinHeartbeat": minute} if beats else {}
        for tag, usual in SWITCHES.items():
            chance = (of_air if tag == "Drill.air.local" else random).random()
            if chance < (0.02 if switches[tag] == usual else 0.3):
                writes[tag] = switches[tag] = 1 - switches[tag]
        if random.random() < 0.15:
            writes["valve.Request"] = random.choice([-5, 40, 150, 900, 1e35])
        if of_air.random() < 0.25:
            writes["air.Request"] = of_air.choice([0, 1])
        if random.random() < 0.1:
            writes["pump.Amount"] = random.choice([-1, 0, 1, 3, 3, 25, 1e35])
            writes["pump.Start"] = random.choice([-5, 0, 17, 42, 57])
            writes["pump.Duration"] = random.choice([-1, 0, 20, 30])
            writes["pump.Cycle"] = cycle + random.choice([0, 0, 0, 1, -1])
        if random.random() < 0.015:
            writes["pump.Abort"] = cycle + random.choice([0, 0, 1, -1])
        yield writes


async def compare(compiled, history):
    emulator = Emulator(compiled, 0, 1.0, 0, "rodas", lockstep=False)
    await emulator.start()
    writable = [*WRITTEN, *SWITCHES]
    tags = {tag: tag for tag in (*writable, *READ)}
    link = await Link.connect(LinkSettings(emulator.server.endpoint, NAMESPACE), tags, writable)
    blocks = Blocks()
    try:
        for minute, writes in enumerate(history):
            await link.write(writes)
            blocks.write(writes)
            await emulator.scan(minute * SCAN, (minute + 1) / 1440)
            shown = [sample.value for sample in (await link.read(READ)).values()]
            expected = blocks.scan(minute)
            if minute % 90 != 89:  # then the emulator's plant has just begun the next cycle
                assert shown == pytest.approx(expected, abs=1e-3), (minute, writes)
    finally:
        await link.close()
        await emulator.server.stop()
    return shown


def test_an_old_request_does_not_return_with_the_permit(compiled):
    steps = [{"valve.Request": 150}, {}, {"Drill.permit": 0}, {"Drill.permit": 1}, {}]
    history = [{}, *(step | {"TwinHeartbeat": count} for count, step in enumerate(steps, 1))]
    assert math.isclose(asyncio.run(compare(compiled, history))[0], 69.5)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 60))])
def test_the_blocks_and_the_emulator_agree(compiled, seed):
    asyncio.run(compare(compiled, random_history(seed)))
