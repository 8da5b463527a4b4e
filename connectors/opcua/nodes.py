"""Node ids, attributes and their values, as asyncua spells them."""

from typing import Any, cast

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds

from connectors.opcua.address import Identifier

READ = 0b01
WRITE = 0b10


def node_id(identifier: Identifier, namespace: int) -> ua.NodeId:
    return ua.NodeId(cast(Any, identifier), ua.Int16(namespace))


def attribute(
    node: ua.NodeId, which: AttributeIds = AttributeIds.Value, index: int | None = None
) -> ua.ReadValueId:
    return ua.ReadValueId(node, cast(Any, which), index_range(index))


def index_range(index: int | None) -> Any:
    return None if index is None else str(index)


def status_of(value: ua.DataValue) -> ua.StatusCode:
    """Servers leave the status out when it is Good."""
    return value.StatusCode or ua.StatusCode()


def is_good(value: ua.DataValue) -> bool:
    return status_of(value).is_good()


def code_name(status: ua.StatusCode) -> str:
    """The lower 16 bits are flags, such as "at its high limit", and are no part of the name."""
    return ua.StatusCode(ua.UInt32(status.value & 0xFFFF0000)).name


def content(value: ua.DataValue) -> Any:
    return None if value.Value is None else value.Value.Value
