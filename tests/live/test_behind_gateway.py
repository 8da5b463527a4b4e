"""Control through a server that shows writes late, or whose clock is off. The stand-in PLC is the witness."""

import asyncio
import time
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from connectors.history import read_history
from connectors.opcua import Link, LinkSettings
from tests.live.in_process import Operated
from tests.needs import ROOT
from tests.processes import eventually
from tests.standin import StandIn

PLANT = ROOT / "tests" / "small_plants" / "behind_gateway.yaml"
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    recording = tmp_path_factory.mktemp("gateway") / "nh4.csv"
    recording.write_text(
        "\n".join(["time,NH4", *(f"{row / 4},{6 + row % 7 / 100}" for row in range(10_000))])
    )
    with StandIn("--csv", recording, "--setpoint", "DO=2.0", "--watchdog", 6, "--scan", 50, "--wait") as plc:
        plc.command("play")
        clock = datetime.fromisoformat(plc.wait_for("active")["clock"]).timestamp()
        plc.command(f"jump {time.time() - clock:.3f}")
        yield plc


@pytest.fixture
def plc(gateway):
    yield gateway
    for command in ("lag 0", "async off", "skew 0", "swallow"):
        gateway.command(command)
    asyncio.run(drain(gateway))


async def drain(plc):
    """A write without lag is answered once all earlier ones have shown."""
    link = await Link.connect(LinkSettings(plc.endpoint, plc.namespace), {"any": "Odd.Int16"}, ["any"])
    await link.write({"any": 1})
    await link.close()


@pytest.fixture
def twin(plc, tmp_path):
    with Operated(PLANT, tmp_path / "data", plc.endpoint) as operated:
        yield operated


def points(twin, measurement, signal):
    return list(read_history(twin.folder, "behind-gateway", None, None, None, measurement, [signal]))


def outcomes(twin):
    return [point.fields["outcome"] for point in points(twin, "setpoint", "DO.request")]


def await_moves(plc, count):
    """The next so many changes of the active set point, once the PLC follows."""
    eventually(lambda: plc.events("active")[-1]["source"] == "request")
    first = len(plc.events("active"))
    return eventually(lambda: len(events := plc.events("active")[first:]) >= count and events, pause=0.1)


@pytest.mark.parametrize(
    ("lag", "answers_async"),
    [
        (1200, "on"),
        *(pytest.param(lag, "off", marks=slow) for lag in (50, 200, 1200, 3000, 4500)),
        *(pytest.param(lag, "on", marks=slow) for lag in (50, 200, 3000, 4500)),
    ],
)
def test_control_is_steady_behind_a_lag_and_resumes_over_its_own_late_writes(plc, twin, lag, answers_async):
    plc.command(f"lag {lag}")
    plc.command(f"async {answers_async}")
    twin.start().until(lambda state: state["writing"])
    await_moves(plc, 1 + lag // 500)  # until the PLC follows, each request starts from its own value
    moves = await_moves(plc, 2 + lag // 1000)
    assert {move["source"] for move in moves} == {"request"}
    steps = [later["value"] - earlier["value"] for earlier, later in pairwise(moves)]
    assert all(0 < step <= 0.02 + 1e-6 for step in steps), steps
    state = twin.get("state")
    assert (state["writing"], state["armed"], state["alarms"]) == (True, True, [])
    assert not [event for event in state["events"] if event["signal"] in ("write", "heartbeat")]
    settled = [point.fields for point in points(twin, "setpoint", "DO.request")][: state["writes"] - 1]
    # Of two ticks that follow at once, the first one's request may come and go between two polls.
    assert {one["outcome"] for one in settled if "later value" not in one["detail"]} == {"confirmed"}

    state = twin.start().until(lambda state: state["writes"] > 1 or not state["armed"])
    assert state["armed"]


@pytest.mark.parametrize("lag", [200, *(pytest.param(lag, marks=slow) for lag in (1200, 3000))])
def test_a_second_twin_is_found_behind_a_lag(plc, twin, tmp_path, lag):
    plc.command(f"lag {lag}")
    twin.start().until(lambda state: state["writing"])
    await_moves(plc, 1)
    with Operated(PLANT, tmp_path / "second", plc.endpoint) as second:
        state = second.start().until(lambda state: not state["armed"])
    assert ("another twin" in state["obstacle"], state["writes"]) == (True, 0)
    assert twin.get("state")["writing"]


@slow
@pytest.mark.parametrize("lag", [0, 1200, 3000])
def test_two_twins_that_begin_together_do_not_both_go_on(plc, twin, tmp_path, lag):
    plc.command(f"lag {lag}")
    plc.command("permit off")
    with Operated(PLANT, tmp_path / "second", plc.endpoint) as second:
        both = [twin.start(), second.start()]
        plc.command("permit on")
        assert eventually(
            lambda: [one for one in both if "another twin" in str(one.get("state")["obstacle"])]
        )


@slow
@pytest.mark.parametrize("tag", ["DO.Request", "TwinHeartbeat"])
def test_a_write_that_never_shows_is_found_out(plc, twin, tag):
    plc.command("lag 200")
    twin.start("opcua.watchdog=2 s").until(lambda state: state["writing"])
    plc.command(f"swallow {tag}")
    message = twin.alarm("writes")
    if tag == "DO.Request":
        assert "DO, request: differs" in message
        assert not twin.get("state")["writing"]
        assert eventually(lambda: "differs" in outcomes(twin))
        # Our heartbeat stopped with the first request that was overdue, and not only with the alarm.
        assert [write["tag"] for write in plc.events("write")[-4:]] == ["DO.Request"] * 4
    plc.command("swallow")
    twin.until(lambda state: state["writing"] and not any(alarm["active"] for alarm in state["alarms"]))


def test_a_write_is_on_disk_before_it_is_made_and_has_one_point_after(twin, monkeypatch):
    write = Link.write
    seen = []

    async def look_first(link, values):
        if "DO.request" in values:
            last = points(twin, "setpoint", "DO.request")[-1]
            seen.append((last.fields["outcome"], last.value == values["DO.request"]))
        return await write(link, values)

    monkeypatch.setattr(Link, "write", look_first)
    twin.start().until(lambda state: state["writes"] >= 2)
    twin.stop()
    assert set(seen) == {("unknown", True)}
    assert outcomes(twin) == ["confirmed"] * len(seen)


SKEWS = {-3599: "60 min behind", 150: "2.5 min ahead", -150: "2.5 min behind", 86400 * 3: "3 d ahead"}


@pytest.mark.parametrize(
    ("skew", "words", "sets"),
    [
        (3599, "60 min ahead", []),
        *(pytest.param(*case, [], marks=slow) for case in SKEWS.items()),
        *(pytest.param(*case, ["opcua.clock_tag=Clock"], marks=slow) for case in SKEWS.items()),
    ],
)
def test_readings_and_ticks_share_one_time_axis_and_the_skew_is_named(plc, twin, run_twin, skew, words, sets):
    plc.command(f"skew {skew}")
    state = twin.start(*sets, mode="advise").after_ticks(2)
    twin.stop()
    assert [event["signal"] for event in state["events"] if words in event["message"]] == ["clock"]
    assert 0 <= state["readings"]["nh4"]["age_s"] < 3
    ticks = [point.time_ms for point in points(twin, "setpoint", "DO")]
    readings = points(twin, "reading", "nh4")
    assert len(readings) >= 2
    for reading in readings:
        # A reading whose answer came late can lie nearer to the tick before its own.
        own_tick = min(ticks, key=lambda tick: abs(tick - 1000 * reading.fields["received"]))
        assert -500 <= own_tick - reading.time_ms < 3000
    options = [f"--set={item}" for item in (f"opcua.endpoint={plc.endpoint}", *sets)]
    assert words in run_twin("check", PLANT, "--connect", *options).out


@slow
def test_a_clock_tag_that_is_off_is_named_and_followed(plc, twin):
    plc.command("jump 3599")
    try:
        state = twin.start("opcua.clock_tag=Clock", mode="advise").until(
            lambda state: any(
                "60 min ahead of this machine's" in event["message"] for event in state["events"]
            )
        )
    finally:
        plc.command("jump -3599")
    assert (datetime.fromisoformat(state["time"]) - datetime.now(UTC)).total_seconds() > 3500
