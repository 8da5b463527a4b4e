"""Sending values once, and judging from the answer and a read-back what became of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, cast

from asyncua import ua
from asyncua.ua.attribute_ids import AttributeIds

from connectors.opcua.diagnosis import status_name
from connectors.opcua.errors import LinkError
from connectors.opcua.nodes import code_name, index_range
from connectors.opcua.records import Sample, Written
from connectors.opcua.session import Session, batches
from connectors.opcua.tags import ResolvedTag
from connectors.opcua.values import agree, encode

# Faults of a whole request that a server finds before it stores anything.
_REQUEST_REFUSED = {
    "BadServiceUnsupported",
    "BadSessionClosed",
    "BadSessionIdInvalid",
    "BadSessionNotActivated",
    "BadTooManyOperations",
    "BadUserAccessDenied",
}
# With these, a gateway says that it does not know either.
_UNSETTLED = {"BadCommunicationError", "BadRequestTimeout", "BadTimeout", "GoodCompletesAsynchronously"}


@dataclass(frozen=True)
class Reply:
    """The server's answer to one write."""

    verdict: Literal["accepted", "refused", "unsettled"]
    detail: str


async def send(
    session: Session, tags: Mapping[str, ResolvedTag], values: Mapping[str, float]
) -> dict[str, Reply]:
    """After a request that fails, the rest stay unsent, lest a later value land without an earlier one."""
    replies = dict.fromkeys(values, Reply("refused", "not sent: an earlier request failed"))
    if not session.connected:
        return dict.fromkeys(values, Reply("refused", f"not sent: the connection to {session.url} was lost"))
    for names in batches(list(values), session.max_write):
        try:
            results = await session.write([_item(tags[name], values[name]) for name in names])
        except LinkError as error:
            refused = status_name(error.__cause__) in _REQUEST_REFUSED
            return replies | dict.fromkeys(names, Reply("refused" if refused else "unsettled", str(error)))
        replies.update(zip(names, map(_reply, results), strict=True))
    return replies


def judge(value: float, kind: ua.VariantType, reply: Reply, held: Sample | None) -> Written:
    if reply.verdict == "refused":
        return Written("refused", value, None, reply.detail)
    if held is None or held.status == "bad":
        why = "the read-back failed" if held is None else f"the read-back is {held.code}"
        return Written("unknown", value, None, f"{reply.detail}; {why}")
    if math.isfinite(held.value) and agree(value, held.value, kind):
        detail = "" if reply.verdict == "accepted" else f"{reply.detail}; the read-back shows the value"
        return Written("confirmed", value, held.value, detail)
    # An unanswered write may still be on its way, so another value in the tag settles nothing.
    detail = f"{reply.detail}; the tag holds {held.value:.10g}"
    return Written("differs" if reply.verdict == "accepted" else "unknown", value, held.value, detail)


def _item(tag: ResolvedTag, value: float) -> ua.WriteValue:
    raw = encode(value, tag.kind)
    variant = ua.Variant(raw if tag.index is None else [raw], tag.kind)
    # S7 servers refuse a value that comes with a status or a timestamp.
    bare = ua.DataValue(variant, StatusCode=None)
    return ua.WriteValue(tag.node, cast(Any, AttributeIds.Value), index_range(tag.index), bare)


def _reply(result: ua.StatusCode) -> Reply:
    name = code_name(result)
    detail = f"the server answered {name}"
    if name in _UNSETTLED or result.is_uncertain():
        return Reply("unsettled", detail)
    return Reply("accepted" if result.is_good() else "refused", detail)
