"""The emulator's server, seen through the client."""

import asyncio
import math
import socket
from contextlib import asynccontextmanager

import pytest
from asyncua import Client, ua

from connectors.opcua import Link, LinkError, LinkSettings, ServedTag, TagError, TagServer, browse
from connectors.opcua.nodes import node_id
from tests.connectors.opcua.in_loop import in_loop

URI = "urn:test:plant"
NOON = 1577880000.25


@asynccontextmanager
async def served(tags):
    server = TagServer("127.0.0.1", 0, URI, tags)
    await server.start()
    try:
        addresses = {name: tag.address for name, tag in tags.items()}
        writable = [name for name, tag in tags.items() if tag.writable]
        link = await Link.connect(LinkSettings(server.endpoint, URI), addresses, writable)
        yield server, link
        await link.close()
    finally:
        await server.stop()


@in_loop
async def test_every_form_of_address_is_served_and_browsed():
    forms = ["A.B", '"DB1"."NH4"', "s=C", "i=7", "i=8[1]", "ns=5;s=A.B", "ns=1;i=3", "nsu=urn:other;s=A.B"]
    forms += ['"DB1"."X"[0]', '"DB1"."X"[1]', "b=AQI=", "g=09087e75-8e5e-499b-954f-f2a9603db28a"]
    tags = {f"tag{number}": ServedTag(form, initial=number) for number, form in enumerate(forms)}
    async with served(tags) as (server, link):
        assert [sample.value for sample in (await link.read()).values()] == list(range(len(forms)))
        settings = LinkSettings(server.endpoint, URI)
        again = await Link.connect(settings, {tag.path: tag.address for tag in await browse(settings)})
        assert [sample.value for sample in (await again.read()).values()] == list(range(len(forms)))
        await again.close()


@in_loop
async def test_what_a_client_writes_reaches_the_emulator_in_every_type():
    values = {"Double": 0.1, "Float": 1.7, "Int32": -7, "Boolean": 1, "DateTime": NOON}
    async with served({kind: ServedTag(kind, kind, True, 0) for kind in values}) as (server, link):
        assert link.types == {kind: kind for kind in values}
        assert server.written("Float") == 0
        assert {result.outcome for result in (await link.write(values)).values()} == {"confirmed"}
        assert {kind: server.written(kind) for kind in values} == pytest.approx(values, abs=1e-6)


@in_loop
async def test_a_published_value_keeps_its_number_status_and_time():
    tags = {"a": ServedTag("a"), "b": ServedTag("b", "Float"), "c": ServedTag("c", "Int32")}
    async with served(tags) as (server, link):
        await server.publish(
            {"a": (4.5, "BadOutOfService", NOON), "b": (math.nan, "Good", NOON), "c": (2**31, "Good", None)}
        )
        a, b, c = (await link.read()).values()
        with pytest.raises(LinkError, match="not an OPC UA status"):
            await server.publish({"a": (1, "Good", NOON), "b": (1, "Fine", NOON)})
        assert (await link.read())["a"].value == 4.5
    assert (a.value, a.status, a.code, a.source_time) == (4.5, "bad", "BadOutOfService", NOON)
    assert math.isnan(b.value)
    assert (c.code, c.source_time) == ("BadOutOfRange", None)


@in_loop
async def test_a_read_never_sees_half_a_publish():
    tags = {f"t{number}": ServedTag(f"t{number}") for number in range(30)}
    async with served(tags) as (server, link):
        for count in range(1, 30):
            reading = asyncio.create_task(link.read())
            while not reading.done():
                count += 1
                await server.publish(dict.fromkeys(tags, (count, "Good", NOON)))
                await asyncio.sleep(0)  # no wait: it gives the read its turn
            assert len({sample.value for sample in reading.result().values()}) == 1


@in_loop
async def test_another_client_can_subscribe_but_cannot_write_a_read_only_tag():
    class Handler:
        seen = asyncio.Queue()

        def datachange_notification(self, node, value, data):
            self.seen.put_nowait(value)

    async with served({"a": ServedTag("a")}) as (server, _), Client(server.endpoint, 30, 30) as client:
        node = client.get_node("ns=2;s=a")
        await (await client.create_subscription(10, Handler())).subscribe_data_change(node)
        await server.publish({"a": (3, "Good", NOON)})
        while await Handler.seen.get() != 3:
            pass
        with pytest.raises(ua.UaStatusCodeError, match="BadUserAccessDenied"):
            await node.write_value(1.0)


@in_loop
async def test_an_element_is_read_but_not_written_where_the_server_ignores_index_ranges():
    async with served({}) as (server, _):
        array = await server._server.nodes.objects.add_variable(node_id("Row", 2), "Row", [1.0, 2.0, 3.0])
        await array.set_writable()
        settings = LinkSettings(server.endpoint, URI)
        link = await Link.connect(settings, {"second": "Row[1]"})
        assert (await link.read())["second"].value == 2
        await link.close()
        with pytest.raises(TagError, match="cannot be written safely"):
            await Link.connect(settings, {"second": "Row[1]"}, ["second"])


@in_loop
async def test_a_stopped_server_ends_its_links_and_frees_its_port():
    async with served({"a": ServedTag("a")}) as (server, link):
        await server.stop()
        with pytest.raises(LinkError):
            await link.read()
        await server.start()
        assert len(await browse(LinkSettings(server.endpoint))) == 1


@in_loop
async def test_a_taken_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(LinkError, match=f"{port}: address already in use"):
            await TagServer(port=port).start()


@in_loop
async def test_one_address_cannot_have_two_types():
    with pytest.raises(TagError, match="two types"):
        await TagServer(tags={"a": ServedTag("x", "Float"), "b": ServedTag("s=x", "Int32")}).start()
