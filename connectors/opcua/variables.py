"""What a server says about a variable: its type, its shape and this user's rights."""

from collections.abc import Sequence
from dataclasses import dataclass

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds
from asyncua.ua.object_ids import ObjectIds

from connectors.opcua.nodes import READ, WRITE, attribute, code_name, content, is_good, node_id, status_of
from connectors.opcua.session import Session, batches

_ASKED = (
    AttributeIds.DataType,
    AttributeIds.ValueRank,
    AttributeIds.AccessLevel,
    AttributeIds.UserAccessLevel,
    AttributeIds.Value,
)
_STANDARD_TYPES = {node_id(number, 0): ua.VariantType(number) for number in range(1, 23)} | {
    node_id(ObjectIds.Enumeration, 0): ua.VariantType.Int32
}
_LONGEST_ANCESTRY = 8


@dataclass(frozen=True)
class Variable:
    """A variable as its server describes it.

    `code` is the status of the node itself; that of its present value is in `value`.
    """

    node: ua.NodeId
    code: str
    kind: ua.VariantType
    dimensions: int
    readable: bool
    writable: bool
    value: ua.DataValue

    @property
    def exists(self) -> bool:
        return self.code not in ("BadNodeIdUnknown", "BadNodeIdInvalid")


async def describe(session: Session, nodes: Sequence[ua.NodeId]) -> list[Variable]:
    answers = await session.read([attribute(node, which) for node in nodes for which in _ASKED])
    rows = batches(answers, len(_ASKED))
    return [await _variable(session, node, row) for node, row in zip(nodes, rows, strict=True)]


async def _variable(session: Session, node: ua.NodeId, row: list[ua.DataValue]) -> Variable:
    data_type, rank, access, user_access, value = row
    rights = _rights(access) & _rights(user_access)
    denied = code_name(status_of(value)) in ("BadNotReadable", "BadUserAccessDenied")
    return Variable(
        node=node,
        code="Good" if is_good(data_type) else code_name(status_of(data_type)),
        kind=await _kind(session, content(data_type), value),
        dimensions=_dimensions(content(rank), value),
        readable=bool(rights & READ) and not denied,
        writable=bool(rights & WRITE),
        value=value,
    )


def _rights(level: ua.DataValue) -> int:
    stated = content(level)
    return stated if isinstance(stated, int) else READ | WRITE


def _dimensions(rank: object, value: ua.DataValue) -> int:
    if isinstance(rank, int) and rank > 0:
        return rank
    if value.Value is not None and isinstance(value.Value.Value, list):
        return len(value.Value.Dimensions or [0])
    return 0


async def _kind(session: Session, data_type: object, value: ua.DataValue) -> ua.VariantType:
    """The type on the wire. Vendors derive their own, such as Siemens' WORD, from the standard ones."""
    if not isinstance(data_type, ua.NodeId):
        return ua.VariantType.Null
    if data_type not in _STANDARD_TYPES and value.Value is not None and value.Value.Value is not None:
        return ua.VariantType(value.Value.VariantType.value)
    ancestor: ua.NodeId | None = data_type
    for _ in range(_LONGEST_ANCESTRY):
        if ancestor is None:
            break
        if ancestor in _STANDARD_TYPES:
            return _STANDARD_TYPES[ancestor]
        ancestor = await _supertype(session, ancestor)
    return ua.VariantType.Null


async def _supertype(session: Session, data_type: ua.NodeId) -> ua.NodeId | None:
    question = ua.BrowseDescription(data_type, ua.BrowseDirection.Inverse, node_id(ObjectIds.HasSubtype, 0))
    (result,) = await session.browse([question])
    parents = [reference.NodeId for reference in result.References or []]
    return node_id(parents[0].Identifier, parents[0].NamespaceIndex) if parents else None
