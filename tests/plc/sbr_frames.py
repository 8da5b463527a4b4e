"""Readings of the bundled SBR's PLC, made up for a test."""

from connectors.opcua import Sample
from twin.plc.frame import PlcFrame
from twin.plc.tags import CYCLE, HEARTBEAT, PERMIT, STEP

SBR = "sludge-liquor-sbr"
START = 1_800_000_000.0
READINGS = {"nox": 70, "n2o": 0.1, "nh4": 5, "do": 1, "pH": 7, "level": 6, "kla": 0, "cod": 1000}


def frame(hours, step=1, cycle=1, wall=0.0, since=None, **more):
    now = START + hours * 3600
    values = READINGS | {STEP: step, CYCLE: cycle, HEARTBEAT: wall, PERMIT: 1}
    values |= {f"ethanol.{part}": 0 for part in ("delivered", "ack", "fault", "local")} | more
    source = now if since is None else START + since * 3600
    samples = {name: Sample(value, "good", "Good", source, now) for name, value in values.items()}
    return PlcFrame(now, wall, values, samples)
