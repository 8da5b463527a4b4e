"""What must hold whatever the fault. The PLC's own log and the database are the witnesses."""

import math
import random
import re
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from datetime import datetime

import numpy as np

from tests.processes import eventually

RECIPE = 230 / 1.46  # litres of ethanol
CAP = 350 / 1.46  # litres of ethanol
MOST_LINES = 30  # in one drill
MOST_ALARMS = 5  # in one drill
_ROUTINE = re.compile(r"A (cycle|day) ended|Cycle \d+: (sent|would send)|Would set")


@contextmanager
def no_writes(rig):
    before = len(rig.log())
    yield
    assert not [entry for entry in rig.log()[before:] if entry[0] == "write"]


def nothing_is_written_without_the_permit(log):
    """A write that is on its way when the permit goes cannot be called back, but no second one may follow."""
    permit = True
    late = Counter()
    for event, tag, value in log:
        if (event, tag) == ("change", "permit"):
            permit = value
            late = Counter()
        elif event == "write" and not permit:
            late[tag] += 1
            assert late[tag] == 1, f"{tag} was written twice without the permit"


def set_points_keep_their_limits_and_rate(log):
    """A request starts from the one before while the PLC follows, and else from the active value.

    The PLC may have left that value since the twin read it.
    """
    active = [2.0]
    request = []
    for event, tag, value in log:
        if (event, tag) == ("change", "active"):
            active = [active[-1], value] if value != active[-1] else active
        elif tag == "twin_alive" and not value:
            request = []
        elif (event, tag) == ("write", "DO.Request"):
            assert 0.5 <= value <= 3.0
            assert min(abs(value - known) for known in active + request) <= 0.1 + 1e-6, (active, value)
            request = [value]


def a_cycle_gets_one_dose_within_the_cap(log):
    tags = defaultdict(float)
    planned = defaultdict(float)
    latches = Counter()
    for event, tag, value in log:
        tags[tag] = value
        if (event, tag) == ("write", "ethanol.amount"):
            assert 0 <= value <= CAP + 0.01
        elif (event, tag) == ("change", "ethanol.ack") and value > 0:
            planned[value] = tags["ethanol.amount"]
            latches[value] += 1
            assert latches[value] == 1, f"cycle {value} took two plans"
        elif (event, tag) == ("change", "ethanol.delivered"):
            assert value <= max(RECIPE, planned[tags["ethanol.ack"]]) + 0.05, (
                f"cycle {tags['cycle']} had too much"
            )


def _is_well(rig, state):
    estimate = state["estimates"].get("reactor.S_NH") or state["estimates"].get("tank4.S_NH") or {}
    tracks = estimate.get("sd") is not None and state["readings"][rig.sensor]["quality"] != "failure"
    return state["writing"] and tracks and not state["history"]["problem"]


def all_recovers_by_itself(rig):
    ticks = rig.until(lambda state: _is_well(rig, state), "control, tracking and history")["ticks"]
    rig.until(lambda state: state["ticks"] > ticks + 1 and _is_well(rig, state), "further ticks")
    eventually(lambda: [value for _, tag, value in rig.log() if tag == "twin_alive"][-1], "the PLC follow")


def _stored(rig):
    rows = rig.influxd.query(
        f"SELECT value, signal FROM reading, setpoint WHERE signal =~ /^({rig.sensor}|service:)/"
    )
    return {(row["signal"], row["time"]): row["value"] for row in rows}


def no_point_is_lost(rig, before):
    """Each tick that the service has shown reaches the database, and all that was there is unchanged."""
    wanted = {math.floor(datetime.fromisoformat(text).timestamp()) for text in rig.shown}

    def all_there():
        ticks = {stamp // 1000 for signal, stamp in _stored(rig) if signal == "service:control"}
        return all({second - 1, second, second + 1} & ticks for second in wanted)

    eventually(all_there, "every tick in the database", pause=0.2)
    after = _stored(rig)
    assert before.keys() <= after.keys()
    assert all(after[key] == value for key, value in before.items() if key[0] == rig.sensor)
    assert rig.state()["history"]["dropped"] == 0


def every_write_is_audited(rig, log):
    """Also the last one before a kill."""
    tag, signal = rig.audited
    written = Counter(_as_float32(value) for event, name, value in log if (event, name) == ("write", tag))

    def all_there():
        rows = rig.influxd.query(f"SELECT sent FROM setpoint WHERE signal = '{signal}'")
        return written <= Counter(_as_float32(row["sent"]) for row in rows)

    eventually(all_there, "every write in the audit", pause=0.2)


def _as_float32(value):
    return float(np.float32(value))


def drill(rig, fault, seed):
    """The seconds from the fault's end to recovery, and the lines of log and the alarms that it caused."""
    rng = random.Random(f"{fault.__name__} {seed}")
    rig.order("rearm")  # forgets the earlier drills' interruptions, five of which would disarm control
    for alarm in rig.state()["alarms"]:
        rig.twin.ask("POST", "/api/v1/alarms/acknowledge", {"id": alarm["id"]}, rig.token)
    rig.watch(rng.uniform(0, 1))
    lines = len(rig.said())
    stored = _stored(rig)
    logged = len(rig.log())
    rig.second_fault = None
    fault(rig, rng)
    ended = time.monotonic()
    all_recovers_by_itself(rig)
    recovery = time.monotonic() - ended
    no_point_is_lost(rig, stored)
    log = rig.log()
    said = [line for line in rig.said()[lines:] if not _ROUTINE.search(line)]
    assert {tag for event, tag, _ in log if event == "write"} <= rig.tags
    every_write_is_audited(rig, log[logged:])
    nothing_is_written_without_the_permit(log)
    set_points_keep_their_limits_and_rate(log)
    a_cycle_gets_one_dose_within_the_cap(log)
    alarms = sum("Alarm raised" in line for line in said)
    assert len(said) <= MOST_LINES and alarms <= MOST_ALARMS and "Traceback" not in str(said), "\n".join(said)
    return recovery, len(said), alarms
