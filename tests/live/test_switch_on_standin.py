"""The ditch's air through kills, restarts and link cuts. The stand-in PLC's log is the witness."""

import signal
from contextlib import closing
from datetime import datetime
from itertools import pairwise

import pytest

from tests.drills.relay import Relay
from tests.processes import eventually

LEAST = 20 * 60  # seconds, on and off, as the plant file has them
SETS = [
    "opcua.namespace=urn:stand-in:plc",
    "actuators.air.tags={}",
    "tracking={members: 0, doubt: false, horizons: []}",
    "forecast.horizon=0",
]


def restless_recording(path):
    """The ammonium crosses both levels every 6 min, so the controller would switch far too often."""
    rows = [f"{minute},{(0.5, 5.5)[minute // 6 % 2]},5,1,80" for minute in range(30_000)]
    path.write_text("\n".join(["time,nh4,nox,oxygen,flow", *rows]))
    return path


def clock(event):
    return datetime.fromisoformat(event["clock"]).timestamp()


def early_requests(events):
    """The writes that ask for a move within a least time.

    One write may cross a move that the PLC's timer makes during a tick, and ask for the old position.
    """
    early = []
    last_move = None
    may_cross = False
    for event in events:
        if event["event"] == "move":
            last_move = event
            may_cross = event["source"] != "request"
        elif event["tag"] == "air.Request" and last_move:
            is_early = event["value"] != last_move["value"] and clock(event) - clock(last_move) < LEAST
            early += [event] * (is_early and not may_cross)
            may_cross = False
    return early


@pytest.mark.slow
@pytest.mark.timeout(900)
def test_the_air_keeps_its_least_times_through_kills_restarts_and_link_cuts(start_plc, site, tmp_path):
    recording = ["--csv", restless_recording(tmp_path / "ditch.csv"), "--time-unit", "min", "--speed", 600]
    plc = start_plc(*recording, "--switch", f"air=1500,1500,{LEAST},{LEAST}", "--watchdog", 1, "--scan", 20)

    def await_moves(count, source):
        first = len(plc.events("move"))
        eventually(lambda: [move["source"] for move in plc.events("move")[first:]].count(source) >= count)

    with closing(Relay(plc.port)) as relay:

        def start():
            sets = [part for one in SETS for part in ("--set", one)]
            return site.run(
                "alternating-ditch", f"opc.tcp://127.0.0.1:{relay.port}", "--mode", "control", *sets
            )

        def resume(twin):
            """So many interruptions disarm the twin, and the permit re-arms it."""
            if not twin.until(lambda state: state["writing"] or not state["armed"])["armed"]:
                plc.command("permit off")
                twin.until(lambda state: not state["permit"])
                plc.command("permit on")
            await_moves(2, "request")

        twin = start()
        resume(twin)
        # After two moves of the timer the air stands as the twin last saw it, but not since then.
        for number, timer_moves in [
            (signal.SIGKILL, 0),
            (signal.SIGKILL, 2),
            (signal.SIGINT, 0),
            (signal.SIGINT, 1),
        ]:
            twin.stop(number)
            await_moves(timer_moves, "fallback:watchdog")
            twin = start()
            resume(twin)
        for trouble, timer_moves in [("reset", 0), ("reset", 2), ("silent", 1), ("silent", 2)]:
            relay.trouble = trouble
            if timer_moves:
                await_moves(timer_moves, "fallback:watchdog")
            else:
                twin.until(lambda state: not state["connected"])
            relay.trouble = None
            resume(twin)
        plc.command("lag 500")  # as behind a gateway: over two ticks
        await_moves(4, "request")
        twin.stop()

    moves = plc.events("move")
    assert min(clock(later) - clock(earlier) for earlier, later in pairwise(moves)) >= LEAST
    assert early_requests(plc.events("move", "write")) == []
    assert {write["type"] for write in plc.events("write") if write["tag"] == "air.Request"} == {"Boolean"}
