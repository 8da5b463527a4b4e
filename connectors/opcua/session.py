"""One connection to a server: opened once, never repaired, and closed whatever its state."""

import asyncio
from collections.abc import Awaitable, Iterator, Sequence
from contextlib import suppress
from typing import Any, Self, TypeVar, cast

from asyncua import ua
from asyncua.client.client import Client
from asyncua.client.ua_client import UaClientState
from asyncua.ua.object_ids import ObjectIds

from connectors.opcua import diagnosis
from connectors.opcua.certificates import APPLICATION_NAME, LinkCertificates, der_of, load_credentials
from connectors.opcua.deadline import deadline
from connectors.opcua.discovery import offered_endpoints
from connectors.opcua.errors import LinkError
from connectors.opcua.nodes import attribute, content, is_good, node_id
from connectors.opcua.settings import LinkSettings, check_settings, checked_url

T = TypeVar("T")

# This is also the health probe's timeout: at asyncua's default of 1 s, a short stall ends the connection.
_WATCHDOG_SECONDS = 10
# An abandoned session holds one of a PLC's few slots for this long.
_SESSION_TIMEOUT_MS = 30_000
_GOODBYE_SECONDS = 2
# For a server that states no limit, since its messages still have a largest size.
_LARGEST_REQUEST = 1000
_PAGE = 1000
_LIMITS = (
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse,
)


def batches(items: Sequence[T], size: int) -> Iterator[list[T]]:
    return (list(items[start : start + size]) for start in range(0, len(items), size))


class Session:
    """One session on a server.

    Requests within the server's limits, each under a deadline and failing only with LinkError.
    """

    def __init__(self, settings: LinkSettings) -> None:
        self.url = checked_url(settings.endpoint)
        check_settings(settings)
        self.settings = settings
        self.credentials = _credentials(settings)
        self.namespaces: list[str] = []
        self.max_read = self.max_write = self.max_browse = 1
        # asyncua's own reconnection keeps the old namespace indexes, which may by then name other tags.
        self._client = Client(self.url, settings.timeout, _WATCHDOG_SECONDS, auto_reconnect=False)
        self._closed = False

    @classmethod
    async def open(cls, settings: LinkSettings) -> Self:
        session = cls(settings)
        try:
            await session._connect()
            await session._learn_server()
        except BaseException:
            await session.close()
            raise
        return session

    @property
    def connected(self) -> bool:
        protocol = self._client.uaclient.protocol
        is_open = protocol is not None and not protocol.is_closed
        return is_open and not self._closed and self._client.state is UaClientState.CONNECTED

    async def read(self, items: Sequence[ua.ReadValueId]) -> list[ua.DataValue]:
        values = []
        for batch in batches(items, self.max_read):
            request = self._client.uaclient.read(ua.ReadParameters(NodesToRead=batch))
            values += await self._answer(request, len(batch))
        return values

    async def write(self, items: list[ua.WriteValue]) -> list[ua.StatusCode]:
        """One request: the caller splits, since it must know which part went unanswered."""
        return await self._answer(self._client.uaclient.write(ua.WriteParameters(items)), len(items))

    async def browse(self, items: list[ua.BrowseDescription]) -> list[ua.BrowseResult]:
        parameters = ua.BrowseParameters(RequestedMaxReferencesPerNode=ua.UInt32(_PAGE), NodesToBrowse=items)
        parameters.View.Timestamp = ua.get_win_epoch()
        return await self._answer(self._client.uaclient.browse(parameters), len(items))

    async def browse_next(self, point: bytes) -> ua.BrowseResult:
        # asyncua's default releases the point, to which a server answers Good and an empty page.
        parameters = ua.BrowseNextParameters(cast(Any, False), [ua.ByteString(point)])
        return (await self._answer(self._client.uaclient.browse_next(parameters), 1))[0]

    async def close(self) -> None:
        """Free the session's slot on the server if it answers soon, and drop the socket in any case."""
        if self._closed:
            return
        self._closed = True
        protocol = self._client.uaclient.protocol
        # A task and not a timeout, because asyncua swallows cancellation while it disconnects.
        goodbye = asyncio.create_task(self._disconnect())
        try:
            await asyncio.wait([goodbye], timeout=_GOODBYE_SECONDS)
        finally:
            goodbye.cancel()
            if protocol is not None and protocol.transport is not None:
                protocol.transport.abort()

    async def _disconnect(self) -> None:
        with suppress(Exception):
            await self._client.disconnect()

    async def _answer(self, request: Awaitable[list[T]], expected: int) -> list[T]:
        try:
            async with deadline(self.settings.timeout):
                results = await request or []
        except Exception as error:
            raise diagnosis.explain(error, self.url, self.settings.timeout) from error
        if len(results) != expected:
            raise LinkError(f"{self.url} gave {len(results)} results for {expected} tags; see its log")
        return results

    async def _connect(self) -> None:
        try:
            await self._identify()
            async with deadline(self.settings.timeout):
                await self._client.connect()
        except Exception as error:
            raise await self._why_not(error) from error

    async def _identify(self) -> None:
        client = self._client
        settings = self.settings
        credentials = self.credentials
        client.name = client.description = APPLICATION_NAME
        client.application_uri = client.product_uri = f"urn:{APPLICATION_NAME}"
        client.session_timeout = _SESSION_TIMEOUT_MS
        if credentials is None:
            return
        client.application_uri = credentials.application_uri or client.application_uri
        await client.set_security(
            diagnosis.best_policy(await self._offers(), credentials),
            der_of(credentials.client),
            credentials.key_der,
            server_certificate=der_of(credentials.server),
            mode=ua.MessageSecurityMode.SignAndEncrypt,
        )
        if settings.user and settings.password is not None:
            client.set_user(settings.user)
            client.set_password(settings.password)

    async def _offers(self) -> list[ua.EndpointDescription]:
        """Empty if the server does not tell. The handshake then finds the cause, or works all the same."""
        try:
            return await offered_endpoints(self.url, self.settings.timeout)
        except LinkError:
            return []

    async def _why_not(self, error: Exception) -> LinkError:
        """A failed handshake says little, so ask the server what it would have accepted."""
        url = self.url
        credentials = self.credentials
        timeout = self.settings.timeout
        plain = diagnosis.explain(error, url, timeout)
        if diagnosis.is_unreachable(error) or (isinstance(error, TimeoutError) and credentials is None):
            return plain
        login = diagnosis.refused_login(error, url, self.settings.user)
        offers = await self._offers()
        if not offers:
            return login or plain
        untrusted = credentials and diagnosis.untrusted_client(error, url, credentials)
        return diagnosis.security_mismatch(url, offers, credentials) or login or untrusted or plain

    async def _learn_server(self) -> None:
        numbers = (ObjectIds.Server_NamespaceArray, *_LIMITS)
        namespaces, *limits = await self.read([attribute(node_id(number, 0)) for number in numbers])
        if not (is_good(namespaces) and isinstance(content(namespaces), list)):
            raise LinkError(f"{self.url} does not list its namespaces; it may still be starting")
        self.namespaces = [uri or "" for uri in content(namespaces)]
        self.max_read, self.max_write, self.max_browse = map(_request_size, limits)


def _credentials(settings: LinkSettings) -> LinkCertificates | None:
    if settings.server_certificate and settings.client_certificate and settings.client_key:
        return load_credentials(settings.server_certificate, settings.client_certificate, settings.client_key)
    return None


def _request_size(limit: ua.DataValue) -> int:
    stated = content(limit)
    return min(stated, _LARGEST_REQUEST) if isinstance(stated, int) and stated > 0 else _LARGEST_REQUEST
