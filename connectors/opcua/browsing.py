"""Finding the variables that a server offers."""

from collections import deque
from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds

from connectors.opcua.address import Address
from connectors.opcua.nodes import code_name, content, node_id, status_of
from connectors.opcua.records import BrowsedTag
from connectors.opcua.session import Session
from connectors.opcua.settings import LinkSettings
from connectors.opcua.variables import Variable, describe

_DEEPEST = 16
_NODES_A_REQUEST = 50
_MOST_FOLDERS = 20_000
_MOST_PAGES = 1000
_LONGEST_VALUE = 60


@dataclass(frozen=True)
class Found:
    """A node that browsing has reached, and the names that lead to it."""

    node: ua.NodeId
    path: tuple[str, ...]


async def browse(settings: LinkSettings, limit: int = 2000) -> list[BrowsedTag]:
    """Up to `limit` variables outside the standard namespace, the shallowest first."""
    session = await Session.open(settings)
    try:
        found = [item async for item in walk(session, limit)]
        variables = await describe(session, [item.node for item in found])
        return [_tag(session, item, variable) for item, variable in zip(found, variables, strict=True)]
    finally:
        await session.close()


async def walk(session: Session, limit: int) -> AsyncIterator[Found]:
    """Breadth first from the Objects folder. A node that has several parents is visited once."""
    waiting = deque([Found(node_id(ObjectIds.ObjectsFolder, 0), ())])
    seen = {waiting[0].node, node_id(ObjectIds.Server, 0)}
    count = 0
    while waiting and count < limit and len(seen) - count < _MOST_FOLDERS:
        size = min(len(waiting), session.max_browse, _NODES_A_REQUEST)
        for child, is_variable in await _children(session, [waiting.popleft() for _ in range(size)]):
            if child.node in seen:
                continue
            seen.add(child.node)
            if len(child.path) < _DEEPEST:
                waiting.append(child)
            if is_variable and 0 < child.node.NamespaceIndex < len(session.namespaces) and count < limit:
                count += 1
                yield child


def address_of(session: Session, node: ua.NodeId) -> str:
    uri = session.namespaces[node.NamespaceIndex]
    if uri == session.settings.namespace:
        return str(Address(node.Identifier))
    return str(Address(node.Identifier, uri or node.NamespaceIndex))


async def _children(session: Session, parents: list[Found]) -> list[tuple[Found, bool]]:
    results = await session.browse([_question(parent.node) for parent in parents])
    pages = [await _all_pages(session, result) for result in results]
    children = []
    for parent, result, references in zip(parents, results, pages, strict=True):
        if code_name(result.StatusCode) == "BadNoContinuationPoints" and len(parents) > 1:
            # A PLC can page through only a few folders at once.
            children += await _children(session, [parent])
        children += [_child(parent, reference) for reference in references if _is_tag_or_folder(reference)]
    return children


def _question(node: ua.NodeId) -> ua.BrowseDescription:
    return ua.BrowseDescription(
        NodeId=node,
        BrowseDirection=ua.BrowseDirection.Forward,
        ReferenceTypeId=node_id(ObjectIds.HierarchicalReferences, 0),
        IncludeSubtypes=cast(Any, True),
        NodeClassMask=ua.UInt32(ua.NodeClass.Object | ua.NodeClass.Variable),
        ResultMask=ua.UInt32(ua.BrowseResultMask.All),
    )


async def _all_pages(session: Session, result: ua.BrowseResult) -> list[ua.ReferenceDescription]:
    references = list(result.References or [])
    for _ in range(_MOST_PAGES):
        if not result.ContinuationPoint:
            break
        result = await session.browse_next(result.ContinuationPoint)
        references += result.References or []
    return references


def _is_tag_or_folder(reference: ua.ReferenceDescription) -> bool:
    """Leaves out other servers' nodes, and standard properties such as a tag's EURange."""
    is_property = reference.ReferenceTypeId == node_id(ObjectIds.HasProperty, 0)
    is_remote = getattr(reference.NodeId, "ServerIndex", 0)
    return not (is_remote or (is_property and reference.BrowseName.NamespaceIndex == 0))


def _child(parent: Found, reference: ua.ReferenceDescription) -> tuple[Found, bool]:
    node = node_id(reference.NodeId.Identifier, reference.NodeId.NamespaceIndex)
    found = Found(node, (*parent.path, reference.BrowseName.Name or ""))
    return found, reference.NodeClass == ua.NodeClass.Variable


def _tag(session: Session, found: Found, variable: Variable) -> BrowsedTag:
    return BrowsedTag(
        address=address_of(session, found.node),
        namespace=session.namespaces[found.node.NamespaceIndex],
        path="/".join(found.path),
        type=variable.kind.name + "[]" * variable.dimensions,
        writable=variable.writable,
        value=_shown(variable),
    )


def _shown(variable: Variable) -> str:
    text = " ".join(_text(content(variable.value), variable.kind).split())
    if len(text) > _LONGEST_VALUE:
        text = text[: _LONGEST_VALUE - 3] + "..."
    code = code_name(status_of(variable.value))
    return text if code == "Good" else f"{text} ({code})".strip()


def _text(raw: object, kind: ua.VariantType) -> str:
    if isinstance(raw, list):
        return f"[{', '.join(_text(item, kind) for item in raw[:_LONGEST_VALUE])}]"
    if isinstance(raw, float):
        return f"{raw:.7g}" if kind is ua.VariantType.Float else f"{raw:.12g}"
    if isinstance(raw, datetime):
        return raw.isoformat(timespec="seconds")
    return "" if raw is None else str(raw)
