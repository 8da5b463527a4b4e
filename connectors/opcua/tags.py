"""Resolving addresses to the nodes that they mean on this connection, or to the reason why not."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches

from asyncua import ua

from connectors.opcua.address import Address, parse_address
from connectors.opcua.browsing import address_of, walk
from connectors.opcua.deadline import deadline
from connectors.opcua.errors import LinkError, TagError
from connectors.opcua.nodes import attribute, code_name, content, node_id, status_of
from connectors.opcua.session import Session
from connectors.opcua.values import RANGES
from connectors.opcua.variables import Variable, describe

_SUGGESTION_SECONDS = 3
_SUGGESTION_POOL = 2000
_MOST_SUGGESTIONS = 10
_MISSING = "is not on the server"


@dataclass(frozen=True)
class ResolvedTag:
    """A tag's node and type on one connection.

    `index` is the index range to send; `position` is where the element is in the answer.
    """

    node: ua.NodeId
    kind: ua.VariantType
    index: int | None = None
    position: int | None = None


def parse_addresses(texts: Mapping[str, str]) -> dict[str, Address]:
    addresses = {}
    problems = {}
    for name, text in texts.items():
        try:
            addresses[name] = parse_address(text)
        except ValueError as error:
            problems[name] = str(error)
    if problems:
        raise TagError(problems, permanent=True)
    return addresses


async def resolve(
    session: Session, addresses: Mapping[str, Address], writable: Collection[str]
) -> dict[str, ResolvedTag]:
    nodes = [node_id(address.literal, _namespace_index(session, address)) for address in addresses.values()]
    results = {}
    for (name, address), variable in zip(addresses.items(), await describe(session, nodes), strict=True):
        if variable.exists or address.index is None:
            results[name] = _scalar(variable, name in writable)
        else:
            namespace = variable.node.NamespaceIndex
            results[name] = await _element(session, address, address.index, namespace, name in writable)
    problems = {name: result for name, result in results.items() if isinstance(result, str)}
    if problems:
        raise TagError(await _worded(session, addresses, problems))
    return {name: result for name, result in results.items() if isinstance(result, ResolvedTag)}


def _namespace_index(session: Session, address: Address) -> int:
    wanted = session.settings.namespace if address.namespace is None else address.namespace
    if isinstance(wanted, int):
        return wanted
    offered = ", ".join(session.namespaces[1:])
    if not wanted:
        raise LinkError(f"{address} needs a namespace; set namespace to one of {offered}", permanent=True)
    if wanted not in session.namespaces:
        raise LinkError(f'{session.url} has no namespace "{wanted}"; it has {offered}')
    return session.namespaces.index(wanted)


def _unfit(variable: Variable, written: bool) -> str | None:
    """A Bad value is no reason: a sensor may well be out of service when we connect."""
    if not variable.exists:
        return _MISSING
    if variable.code == "BadAttributeIdInvalid":
        return "is a folder or an object, not a variable"
    if variable.code != "Good":
        return f"cannot be read ({variable.code})"
    if not variable.readable:
        return "cannot be read by this user; grant the right in the PLC"
    if variable.kind is ua.VariantType.Null:
        return "has neither a fixed type nor a value yet"
    if variable.kind not in RANGES:
        return f"has the type {variable.kind.name}, which is not a number"
    if written and not variable.writable:
        return "cannot be written by this user; grant the right in the PLC"
    return None


def _scalar(variable: Variable, written: bool) -> ResolvedTag | str:
    if problem := _unfit(variable, written):
        return problem
    if variable.dimensions:
        return "is an array; name one element by adding its index, such as [0]"
    return ResolvedTag(variable.node, variable.kind)


async def _element(
    session: Session, address: Address, index: int, namespace: int, written: bool
) -> ResolvedTag | str:
    """An element that is no node of its own is reached through its array, with an index range."""
    following = replace(address, index=index + 1).literal
    array, sibling = await describe(session, [node_id(i, namespace) for i in (address.identifier, following)])
    if sibling.exists:
        # An S7 array may start at 1, and an index range would then take [0] for its first element.
        return f"is out of range: the array starts at [{index + 1}]"
    if problem := _unfit(array, written) or _outside(array, index):
        return problem
    (probe,) = await session.read([attribute(array.node, index=index)])
    if isinstance(content(probe), list | bytes) and len(content(probe)) == 1:
        return ResolvedTag(array.node, array.kind, index, position=0)
    if code_name(status_of(probe)) == "BadIndexRangeNoData" and content(array.value) is None:
        return "is out of range, or the array is empty"
    if written:
        # A server that ignores the range would replace the whole array.
        return "cannot be written safely: the server did not give out this element alone; use a scalar tag"
    return ResolvedTag(array.node, array.kind, position=index)


def _outside(array: Variable, index: int) -> str | None:
    if array.dimensions != 1:
        return "has an index, but the variable is not an array of one dimension"
    elements = content(array.value)
    if isinstance(elements, list | bytes) and index >= len(elements):
        return f"is out of range: the array has {len(elements)} elements, counted from 0"
    return None


async def _worded(
    session: Session, addresses: Mapping[str, Address], problems: Mapping[str, str]
) -> dict[str, str]:
    worded = {name: f"{addresses[name]} {problem}" for name, problem in problems.items()}
    missing = [name for name, problem in problems.items() if problem == _MISSING][:_MOST_SUGGESTIONS]
    known = await _known_nodes(session) if missing else {}
    for name in missing:
        for match in get_close_matches(str(addresses[name].literal).casefold(), known, n=1, cutoff=0.7):
            worded[name] += f" (did you mean {address_of(session, known[match])}?)"
    return worded


async def _known_nodes(session: Session) -> dict[str, ua.NodeId]:
    """As many variables as a short look finds. Of two with one name, the default namespace's is kept."""
    known: dict[str, ua.NodeId] = {}
    with suppress(LinkError, TimeoutError):
        async with deadline(_SUGGESTION_SECONDS):
            async for found in walk(session, _SUGGESTION_POOL):
                name = found.node.Identifier
                uri = session.namespaces[found.node.NamespaceIndex]
                if isinstance(name, str) and (
                    name.casefold() not in known or uri == session.settings.namespace
                ):
                    known[name.casefold()] = found.node
    return known
