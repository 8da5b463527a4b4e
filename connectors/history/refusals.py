"""What InfluxDB gives as its reason for an error, and whose fault a refused write is."""

import json
import re
from enum import Enum

from connectors.history.faults import HistoryError

_OF_A_LINE = re.compile(
    r"unable to parse|type (conflict|mismatch)|invalid (column type|field)|(beyond|outside).{,20} retention",
    re.IGNORECASE,
)
_OF_THE_SERVER = re.compile(r"\blimit\b|max.series|no space left|(database|db) name", re.IGNORECASE)


class Blame(Enum):
    """Whose fault a refusal is. Each value is the advice that goes with it."""

    LINE = "Check the fields' types, the retention policy and the size limit."
    SERVER = "Raise that limit on the server, or correct the database's name."
    UNKNOWN = "See the server's log."


class LinesRefused(HistoryError):
    """InfluxDB refused some or all lines of a write."""

    def __init__(self, message: str, blame: Blame) -> None:
        super().__init__(message)
        self.blame = blame


def blame_for(status: int, reason: str) -> Blame:
    """The status alone does not tell: a bad line and a full server both get 400 or 422."""
    if status == 413 or _OF_A_LINE.search(reason):
        return Blame.LINE
    return Blame.SERVER if _OF_THE_SERVER.search(reason) else Blame.UNKNOWN


def reason_in(body: bytes) -> str:
    """InfluxDB 1 has it under `error`, 2 under `message`, and 3 adds that of each line under `data`."""
    text = body.decode(errors="replace")
    try:
        reply = json.loads(text)
        headline = str(reply.get("error") or reply["message"])
    except (ValueError, LookupError, AttributeError):
        return text  # Proxies answer in plain text or HTML.
    data = reply.get("data") or []
    details = [
        str(item.get("error_message", "") if isinstance(item, dict) else item)
        for item in (data if isinstance(data, list) else [data])
    ]
    distinct = "; ".join(dict.fromkeys(filter(None, details)))
    return f"{headline}: {distinct}" if distinct else headline
