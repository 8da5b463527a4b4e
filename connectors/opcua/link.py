"""Reading and writing a PLC's tags by name."""

import time
from collections.abc import Collection, Iterable, Mapping
from typing import Self

from connectors.opcua.address import Address
from connectors.opcua.certificates import SERVER_URI
from connectors.opcua.errors import LinkError, TagError
from connectors.opcua.nodes import attribute
from connectors.opcua.records import Sample, Written
from connectors.opcua.session import Session, batches
from connectors.opcua.settings import LinkSettings
from connectors.opcua.tags import ResolvedTag, parse_addresses, resolve
from connectors.opcua.values import agree, misfit, to_sample
from connectors.opcua.writing import Reply, judge, send

_NO_ADDRESS = "has no address on this link"


class Link:
    """One connection to a PLC's tags. When `read` fails, close the link and connect a new one."""

    def __init__(
        self, session: Session, tags: dict[str, ResolvedTag], writable: Collection[str], warnings: list[str]
    ) -> None:
        self._session = session
        self._tags = tags
        self._writable = frozenset(writable)
        self._warnings = warnings
        self.types = {name: tag.kind.name for name, tag in tags.items()}

    @classmethod
    async def connect(
        cls, settings: LinkSettings, tags: Mapping[str, str], writable: Collection[str] = ()
    ) -> Self:
        """Connect and check every tag, given as name and address. Nothing is written."""
        addresses = parse_addresses(tags)
        if strangers := {name: _NO_ADDRESS for name in writable if name not in tags}:
            raise TagError(strangers, permanent=True)
        session = await Session.open(settings)
        try:
            resolved = await resolve(session, addresses, writable)
        except BaseException:
            await session.close()
            raise
        return cls(session, resolved, writable, _index_warnings(session, addresses))

    @property
    def is_emulated(self) -> bool:
        """Whether the server is this package's own, whatever namespace it gives to its tags."""
        return SERVER_URI in self._session.namespaces

    @property
    def warnings(self) -> list[str]:
        """Worked out when asked, since a link can outlast a certificate."""
        credentials = self._session.credentials
        return (credentials.expiry_warnings() if credentials else []) + self._warnings

    async def read(self, names: Iterable[str] | None = None) -> dict[str, Sample]:
        """The named tags, or all, in the order in which `connect` was given them."""
        wanted = self._tags.keys() if names is None else set(names)
        if strangers := {name: _NO_ADDRESS for name in wanted if name not in self._tags}:
            raise TagError(strangers, permanent=True)
        ordered = [(name, tag) for name, tag in self._tags.items() if name in wanted]
        samples = {}
        for batch in batches(ordered, self._session.max_read):
            values = await self._session.read([attribute(tag.node, index=tag.index) for _, tag in batch])
            received = time.time()
            for (name, tag), value in zip(batch, values, strict=True):
                samples[name] = to_sample(value, tag.position, received)
        return samples

    async def write(self, values: Mapping[str, float]) -> dict[str, Written]:
        """Send each value once, in order, and read it back. Failures are outcomes and are not raised.

        A refused value does not hold back the others, and OPC UA leaves the order within one
        request to the server. Write a value that depends on another in a later call.
        """
        results = {
            name: Written("refused", value, None, f"not sent: {objection}")
            for name, value in values.items()
            if (objection := self._objection(name, value))
        }
        sound = {name: float(value) for name, value in values.items() if name not in results}
        replies = await send(self._session, self._tags, sound)
        held = await self._read_back(replies)
        for name, reply in replies.items():
            results[name] = judge(sound[name], self._tags[name].kind, reply, held.get(name))
        return {name: results[name] for name in values}

    def shows(self, name: str, value: float, sample: Sample) -> bool:
        """Whether a sample of this tag is the value that was written, as well as its type can hold it."""
        return sample.status != "bad" and agree(value, sample.value, self._tags[name].kind)

    async def close(self) -> None:
        await self._session.close()

    def _objection(self, name: str, value: float) -> str | None:
        if name not in self._writable:
            return "the link was not opened for writing this tag"
        return misfit(float(value), self._tags[name].kind)

    async def _read_back(self, replies: Mapping[str, Reply]) -> dict[str, Sample]:
        try:
            return await self.read(name for name, reply in replies.items() if reply.verdict != "refused")
        except LinkError:
            return {}


def _index_warnings(session: Session, addresses: Mapping[str, Address]) -> list[str]:
    indexes = {address.namespace for address in addresses.values() if isinstance(address.namespace, int)}
    return [
        f"ns={index} can mean other tags after the server restarts; write nsu={session.namespaces[index]}"
        for index in sorted(indexes)
        if 1 < index < len(session.namespaces)
    ]
