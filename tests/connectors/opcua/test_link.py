"""The client against the stand-in PLC, which shares no code with it."""

import asyncio
import logging
import math
import os
import signal
import socket
import time
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from connectors.opcua import Link, LinkError, LinkSettings, TagError, browse
from tests.connectors.opcua.in_loop import in_loop
from tests.standin import StandIn

NEW_YEAR_2020 = 1577836800
AWKWARD = ("--strict-writes", "--ns-shift", 2, "--max-read", 3, "--max-write", 2, "--max-browse", 1)


@pytest.fixture(scope="module")
def plc(tmp_path_factory):
    recording = tmp_path_factory.mktemp("recording") / "recording.csv"
    recording.write_text("time,NH4,Late\n0,3.25,\n60,3.5,1\n")
    options = ("--csv", recording, "--wait", "--setpoint", "DO=2", "--max-sessions", 3)
    with StandIn(*options, *AWKWARD) as started:
        yield started


@pytest.fixture
def writes(plc):
    """The writes that the PLC has logged during this test."""
    before = len(plc.events("write"))
    return lambda: plc.events("write")[before:]


def settings_for(plc, **changes):
    return replace(LinkSettings(plc.endpoint, plc.namespace), **changes)


@asynccontextmanager
async def linked(plc, *read, write=(), **changes):
    link = await Link.connect(settings_for(plc, **changes), {name: name for name in (*read, *write)}, write)
    try:
        yield link
    finally:
        await link.close()


async def failure(settings, tags=None, writable=()):
    with pytest.raises(LinkError) as caught:
        await Link.connect(settings, tags or {}, writable)
    assert "\n" not in str(caught.value)
    return caught.value


@in_loop
async def test_more_tags_than_the_server_allows_are_read_in_order_and_nothing_is_written(plc, writes):
    names = ["Permit", "NH4", "Clock", '"DB1"."NH4"', "DO.Active", "Odd.Override", "Odd.NoTimestamp"]
    async with linked(plc, *names, write=["Odd.Int16"]) as link:
        before = time.time()
        samples = await link.read()
        assert list(await link.read(["Clock", "Permit"])) == ["Permit", "Clock"]
    assert list(samples) == [*names, "Odd.Int16"]
    assert [samples[name].value for name in names] == [1, 3.25, NEW_YEAR_2020, 4.5, 2, 2.5, 1.5]
    assert (link.types["Odd.Int16"], link.types["Clock"]) == ("Int16", "DateTime")
    assert samples["NH4"].source_time == NEW_YEAR_2020
    assert samples["NH4"].received >= before
    assert samples["Odd.NoTimestamp"].source_time is None
    assert (samples["Odd.Override"].status, samples["Odd.Override"].code) == ("good", "GoodLocalOverride")
    assert link.warnings == writes() == []


@pytest.mark.parametrize(
    ("drill", "status", "code", "value"),
    [
        ("status NH4 BadSensorFailure", "bad", "BadSensorFailure", 3.25),
        ("status NH4 uncertain", "uncertain", "Uncertain", 3.25),
        ("set NH4 nan", "good", "Good", math.nan),
    ],
)
@in_loop
async def test_a_sample_carries_the_status_that_the_plc_gives(plc, drill, status, code, value):
    plc.command(drill)
    try:
        async with linked(plc, "NH4", "Late") as link:
            samples = await link.read()
    finally:
        plc.command("release NH4")
    assert (samples["NH4"].status, samples["NH4"].code) == (status, code)
    assert samples["NH4"].value == pytest.approx(value, nan_ok=True)
    assert samples["Late"].code == "BadWaitingForInitialData"


@in_loop
async def test_a_stopped_plc_shows_only_in_its_counter(plc):
    async with linked(plc, "Heartbeat") as link:
        plc.command("freeze")
        first, second = [(await link.read())["Heartbeat"] for _ in range(2)]
        plc.command("resume")
        third = (await link.read())["Heartbeat"]
    assert first.value == second.value < third.value
    assert second.status == "good"


@in_loop
async def test_a_namespace_is_found_by_uri_and_an_index_earns_a_warning(plc):
    tags = {"uri": f"nsu={plc.namespace};s=NH4", "index": "ns=2;s=NH4", "state": "ns=0;i=2259"}
    link = await Link.connect(LinkSettings(plc.endpoint), tags)
    samples = await link.read()
    await link.close()
    assert [sample.value for sample in samples.values()] == [3.25, -999, 0]
    assert [warning[:4] for warning in link.warnings] == ["ns=2"]


@in_loop
async def test_values_are_sent_bare_in_order_and_in_the_type_of_their_tag(plc, writes):
    values = {"DO.Request": 1.7, "Odd.Int16": 99.6, "Odd.Switch": 1, "TwinHeartbeat": -5, "Odd.Clamped": 0}
    async with linked(plc, write=list(values)) as link:
        results = await link.write(values)
    assert {result.outcome for result in results.values()} == {"confirmed"}
    assert results["Odd.Int16"].read_back == 100
    assert [event["tag"] for event in writes()] == list(values)
    assert [event["type"] for event in writes()] == ["Float", "Int16", "Boolean", "Int32", "Float"]
    assert {(event["timestamps"], event["result"]) for event in writes()} == {(False, "Good")}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DO.Request", math.nan),
        ("DO.Request", -math.inf),
        ("DO.Request", 1e39),
        ("Odd.Int16", 32767.6),
        ("Odd.Switch", 2),
        ("TwinHeartbeat", 1),
        ("Unheard of", 1),
    ],
)
@in_loop
async def test_an_unfit_value_or_an_undeclared_tag_never_reaches_the_plc(plc, writes, name, value):
    async with linked(plc, "TwinHeartbeat", write=["DO.Request", "Odd.Int16", "Odd.Switch"]) as link:
        assert (await link.write({name: value}))[name].outcome == "refused"
    assert writes() == []


@in_loop
async def test_each_value_of_a_write_has_its_own_outcome(plc):
    values = {"Odd.Checked": 150, "Odd.Clamped": 150, "DO.Request": 1.5}
    async with linked(plc, write=list(values)) as link:
        checked, clamped, request = (await link.write(values)).values()
    assert (checked.outcome, clamped.outcome, request.outcome) == ("refused", "differs", "confirmed")
    assert "BadOutOfRange" in checked.detail
    assert clamped.read_back == 100


@in_loop
async def test_an_unanswered_write_is_settled_by_reading_back_and_is_not_sent_again(plc, writes):
    values = {"DO.Request": 2.25, "Odd.Clamped": 150, "Odd.Int16": 7}
    async with linked(plc, write=list(values), timeout=2) as link:
        plc.command("slow 3")
        try:
            results = await link.write(values)
        finally:
            plc.command("slow 0")
        await asyncio.to_thread(plc.wait_for, "late")  # the late answer must do no harm
        assert (await link.read())["DO.Request"].value == 2.25
    assert [result.outcome for result in results.values()] == ["confirmed", "unknown", "refused"]
    assert [event["tag"] for event in writes()] == ["DO.Request", "Odd.Clamped"]


@in_loop
async def test_writing_an_array_element_leaves_its_neighbours_alone(plc, writes):
    others = ["Odd.Array[0]", "Odd.Array[1]", "Odd.Array[3]", '"DB1"."Levels"[2]']
    values = {"Odd.Array[2]": 1.7, '"DB1"."Levels"[1]': 5}
    async with linked(plc, *others, write=list(values)) as link:
        results = await link.write(values)
        samples = await link.read()
    assert {result.outcome for result in results.values()} == {"confirmed"}
    assert [sample.value for sample in samples.values()] == pytest.approx([10, 11, 13, 22, 1.7, 5])
    assert [(event["tag"], event["range"]) for event in writes()] == [
        ("Odd.Array", "2"),
        ('"DB1"."Levels"[1]', None),
    ]


@in_loop
async def test_every_unusable_tag_is_named_with_its_reason(plc):
    reasons = {
        "DO.Reqest": "did you mean DO.Request?",
        "Gone[1]": "not on the server",
        "ns=9;s=NH4": "not on the server",
        "Odd.Text": "String",
        "Odd.Hidden": "cannot be read",
        "Odd.Array": "is an array",
        "Odd.Array[4]": "has 4 elements",
        '"DB1"."Levels"[0]': "starts at [1]",
        "NH4[0]": "not an array",
        "ns=0;i=85": "not a variable",
        "Permit": "cannot be written",
    }
    error = await failure(settings_for(plc), {name: name for name in [*reasons, "NH4"]}, ["Permit"])
    assert isinstance(error, TagError)
    assert list(error.problems) == list(reasons)
    for name, reason in reasons.items():
        assert reason in error.problems[name]


@pytest.mark.parametrize("namespace", ["urn:wrong", None])
@in_loop
async def test_a_wrong_or_absent_namespace_is_answered_with_those_that_exist(plc, namespace):
    assert plc.namespace in str(await failure(settings_for(plc, namespace=namespace), {"nh4": "NH4"}))


@in_loop
async def test_a_full_server_says_so_and_closing_a_link_frees_a_slot(plc):
    async with linked(plc), linked(plc), linked(plc):
        error = await failure(settings_for(plc))
    assert "too many sessions" in str(error)
    assert not error.permanent
    async with linked(plc):
        pass


@in_loop
async def test_browsing_lists_each_tag_once_with_an_address_that_works(plc, monkeypatch):
    monkeypatch.setattr("connectors.opcua.session._PAGE", 5)
    found = await browse(settings_for(plc))
    tags = {tag.address: tag for tag in found}
    assert len(tags) == len(found)
    assert all(tag.namespace.startswith(plc.namespace) for tag in found)
    assert (tags["NH4"].path, tags["NH4"].type, tags["NH4"].value) == ("PLC/NH4", "Double", "3.25")
    assert (tags["NH4"].writable, tags["DO.Request"].writable) == (False, True)
    assert tags["Odd.Array"].type == "Float[]"
    assert tags["Odd.Override"].value == "2.5 (GoodLocalOverride)"
    assert tags[f"nsu={plc.namespace}:other0;s=NH4"].value == "-999"
    async with linked(plc, *(tag.address for tag in found if tag.type == "Float")) as link:
        assert len(await link.read()) > 10
    assert len(await browse(settings_for(plc), limit=4)) == 4


@in_loop
async def test_an_abandoned_session_would_free_its_slot_in_half_a_minute(plc):
    async with linked(plc):
        assert plc.events("session")[-1]["timeoutMs"] == 30_000


@in_loop
async def test_a_link_survives_a_stall_of_a_few_seconds(plc):
    async with linked(plc, "NH4") as link:
        os.kill(plc.pid, signal.SIGSTOP)
        try:
            await failure(settings_for(plc, timeout=3))  # the stall lasts until a second client gives up
        finally:
            os.kill(plc.pid, signal.SIGCONT)
        assert (await link.read())["NH4"].value == 3.25


@in_loop
async def test_a_hung_plc_gives_errors_and_close_still_returns(plc):
    async with linked(plc, write=["DO.Request"], timeout=1.5) as link:
        os.kill(plc.pid, signal.SIGSTOP)
        try:
            reading, writing, error = await asyncio.gather(
                link.read(),
                link.write({"DO.Request": 1.25}),
                failure(settings_for(plc, timeout=0.3)),
                return_exceptions=True,
            )
            await link.close()
        finally:
            os.kill(plc.pid, signal.SIGCONT)
    assert isinstance(reading, LinkError)
    assert writing["DO.Request"].outcome == "unknown"
    assert "did not answer within 0.3 s" in str(error)


@in_loop
async def test_a_restart_ends_the_link_and_a_new_one_follows_the_shifted_namespace(start_plc, caplog):
    caplog.set_level(logging.DEBUG)
    plc = start_plc("--setpoint", "DO=2")
    async with linked(plc, "DO.Active", write=["DO.Request"]) as old:
        await asyncio.to_thread(plc.restart, "--setpoint", "DO=2", "--ns-shift", 1)
        with pytest.raises(LinkError, match="was lost"):
            await old.read()
        assert (await old.write({"DO.Request": 1}))["DO.Request"].outcome == "refused"
    async with linked(plc, "DO.Active", write=["DO.Request"]) as new:
        assert (await new.read())["DO.Active"].value == 2
        await new.write({"DO.Request": 3})
    assert [(event["tag"], event["value"]) for event in plc.events("write")] == [("DO.Request", 3)]
    assert [r for r in caplog.records if r.name.startswith("asyncua") or r.levelno >= logging.WARNING] == []


@in_loop
async def test_an_unreachable_server_is_worth_another_try():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        error = await failure(LinkSettings(f"opc.tcp://127.0.0.1:{unheard.getsockname()[1]}"))
    assert "cannot reach" in str(error)
    assert not error.permanent


@pytest.mark.parametrize("endpoint", ["", "127.0.0.1", "opc.tcp://", "opc.tcp://127.0.0.1:port"])
@in_loop
async def test_a_malformed_endpoint_is_a_permanent_error(endpoint):
    error = await failure(LinkSettings(endpoint))
    assert "opc.tcp://HOST:PORT" in str(error)
    assert error.permanent
