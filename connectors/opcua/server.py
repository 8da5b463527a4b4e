"""An OPC UA server that offers a set of tags as a PLC would. It has no security and no login."""

import asyncio
import math
import os
import socket
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from types import MappingProxyType
from typing import Any, cast, get_args

from asyncua import ua
from asyncua.server.address_space import AttributeValue
from asyncua.server.server import Server
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.status_codes import StatusCodes

from connectors.opcua.address import Address
from connectors.opcua.certificates import APPLICATION_NAME, SERVER_URI
from connectors.opcua.errors import LinkError, TagError
from connectors.opcua.nodes import content, node_id
from connectors.opcua.records import ServedTag, ServedType
from connectors.opcua.standard_nodes import SmallCore
from connectors.opcua.tags import parse_addresses
from connectors.opcua.values import decode, encode, misfit, moment

_REAL = (ua.VariantType.Float, ua.VariantType.Double)


@dataclass(frozen=True)
class _Slot:
    """Where the server keeps one tag's value."""

    kind: ua.VariantType
    store: AttributeValue


class TagServer:
    """An OPC UA server for a set of tags.

    Use it from the event loop that started it. Port 0 takes a free port.
    """

    def __init__(
        self,
        host: str = "127.0.0.1",
        port: int = 0,
        namespace_uri: str = f"urn:{APPLICATION_NAME}:emulator",
        tags: Mapping[str, ServedTag] = MappingProxyType({}),
    ) -> None:
        self._host = host
        self._port = port
        self._tags = dict(tags)
        self._addresses = parse_addresses({name: tag.address for name, tag in tags.items()})
        self._namespace_uri = namespace_uri
        self._server: Server | None = None
        self._slots: dict[str, _Slot] = {}
        self._tell: Callable[[str, float], None] = lambda name, value: None
        self._write_lag: Callable[[str], float] = lambda name: 0.0

    @property
    def endpoint(self) -> str:
        host = f"[{self._host}]" if ":" in self._host else self._host
        return f"opc.tcp://{host}:{self._port}"

    @property
    def has_clients(self) -> bool:
        return bool(self._server and self._server.bserver and self._server.bserver.clients)

    async def start(self) -> None:
        try:
            server = await self._new_server()
            await self._add_tags(server)
            # One address, since a name with two would get two different free ports.
            host = self._host if ":" in self._host else socket.gethostbyname(self._host)
            server.socket_address = (host, self._port)
            await server.start()
        except (OSError, OverflowError, ValueError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number).lower() if number > 0 else "no such host or port"
            raise LinkError(
                f"cannot serve on {self.endpoint}: {cause}; choose another port or host"
            ) from None
        self._server = server
        self._port = server.bserver.port if server.bserver else self._port

    async def publish(self, values: Mapping[str, tuple[float, str, float | None]]) -> None:
        """Set tags to (value, status name, source time). No read request sees only some of them."""
        now = time.time()
        slots = [self._slot(name) for name in values]
        fresh = [_data_value(slot.kind, *row, now) for slot, row in zip(slots, values.values(), strict=True)]
        # Stored directly and with no await between: asyncua's own write drops a Bad value's number.
        for slot, value in zip(slots, fresh, strict=True):
            slot.store.value = value
        for slot, value in zip(slots, fresh, strict=True):
            for handle, notify in list(slot.store.datachange_callbacks.items()):
                with suppress(Exception):  # one client's broken subscription must not stop the plant
                    await notify(handle, value)

    def on_write(self, tell: Callable[[str, float], None]) -> None:
        """`tell` gets the name and the value of each tag that a client writes to, as the write comes in."""
        self._tell = tell

    def delay_writes(self, lag: Callable[[str], float]) -> None:
        """Answer at once, as a gateway does, and show each value after its tag's `lag` in seconds."""
        self._write_lag = lag

    def _take_write(self, name: str, _node: object, _attribute: object, value: ua.DataValue) -> None:
        self._tell(name, decode(content(value)))
        store = partial(setattr, self._slots[name].store, "value", value)
        if (lag := self._write_lag(name)) > 0:
            asyncio.get_running_loop().call_later(lag, store)
        else:
            store()

    def written(self, name: str) -> float:
        """What a client last wrote. As in a PLC's memory, that lasts until the tag is published."""
        value = self._slot(name).store.value
        return math.nan if value is None else decode(content(value))

    async def stop(self) -> None:
        server = self._server
        self._server = None
        if server is not None:
            with suppress(Exception):
                await server.stop()

    def _slot(self, name: str) -> _Slot:
        if name not in self._slots:
            raise TagError({name: "is not served, or the server has not started"}, permanent=True)
        return self._slots[name]

    async def _new_server(self) -> Server:
        core = SmallCore()
        core.allow_remote_admin = False
        # asyncua's clock is a task that takes up to a second to stop; a callback tells the time too.
        core.disabled_clock = True
        server = Server(core)
        await server.init()
        await server.set_application_uri(SERVER_URI)
        server.set_server_name(APPLICATION_NAME)
        server.set_endpoint(self.endpoint)
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        server.set_attribute_value_callback(
            core.current_time_node.nodeid, lambda *_: ua.DataValue(ua.Variant(moment(time.time())))
        )
        return server

    async def _add_tags(self, server: Server) -> None:
        standard = await server.get_namespace_array()
        uris = _namespaces(standard, self._namespace_uri, self._addresses.values())
        await server.nodes.namespace_array.write_value(uris)
        sharing: dict[ua.NodeId, list[str]] = {}
        for name, address in self._addresses.items():
            namespace = self._namespace_uri if address.namespace is None else address.namespace
            index = namespace if isinstance(namespace, int) else uris.index(namespace)
            sharing.setdefault(node_id(address.literal, index), []).append(name)
        for node, names in sharing.items():
            slot = await _add_variable(server, node, {name: self._tags[name] for name in names})
            self._slots.update(dict.fromkeys(names, slot))
            slot.store.value_setter = partial(self._take_write, names[-1])


def _namespaces(standard: list[str], default: str, addresses: Iterable[Address]) -> list[str]:
    """The default namespace, fillers up to the highest `ns=` index, and then the other URIs."""
    named = [address.namespace for address in addresses]
    highest = max((index for index in named if isinstance(index, int)), default=0)
    first = list(dict.fromkeys([*standard, default]))
    fillers = [f"{SERVER_URI}:{index}" for index in range(len(first), highest + 1)]
    return list(dict.fromkeys([*first, *fillers, *(uri for uri in named if isinstance(uri, str))]))


async def _add_variable(server: Server, node: ua.NodeId, tags: Mapping[str, ServedTag]) -> _Slot:
    """One node for all the names that share its address."""
    name, tag = next(iter(tags.items()))
    if tag.type not in get_args(ServedType):
        raise TagError({name: f"the type must be one of {', '.join(get_args(ServedType))}"}, permanent=True)
    if any(other.type != tag.type for other in tags.values()):
        raise TagError(dict.fromkeys(tags, f"{tag.address} is served with two types"), permanent=True)
    if node in server.iserver.aspace or node.has_null_identifier():
        raise TagError({name: f"{tag.address} is reserved by OPC UA"}, permanent=True)
    kind = ua.VariantType[tag.type]
    initial = _data_value(kind, tag.initial, "Good", None, time.time())
    label = ua.QualifiedName(name, node.NamespaceIndex)
    variable = await server.nodes.objects.add_variable(node, label, initial.Value)
    await variable.set_writable(any(other.writable for other in tags.values()))
    store = server.iserver.aspace[node].attributes[AttributeIds.Value]
    store.value = initial
    return _Slot(kind, store)


def _data_value(
    kind: ua.VariantType, value: float, status: str, source: float | None, now: float
) -> ua.DataValue:
    value = float(value)
    code = _status_code(status)
    if misfit(value, kind) and (math.isfinite(value) or kind not in _REAL):
        value = 0.0
        code = code if code.is_bad() else _status_code("BadOutOfRange")
    stamp = None if source is None or misfit(source, ua.VariantType.DateTime) else moment(source)
    return ua.DataValue(ua.Variant(encode(value, kind), kind), code, cast(Any, stamp), cast(Any, moment(now)))


@cache
def _status_code(name: str) -> ua.StatusCode:
    number = getattr(StatusCodes, name, None)
    if not isinstance(number, int):
        raise LinkError(f'"{name}" is not an OPC UA status such as Good or BadOutOfService', permanent=True)
    return ua.StatusCode(ua.UInt32(number))
