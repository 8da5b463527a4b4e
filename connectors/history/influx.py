"""InfluxDB's `/write` and `/query`, which every major version has, and what their answers mean."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException

from connectors.history.faults import HistoryError
from connectors.history.points import valid_text
from connectors.history.refusals import Blame, LinesRefused, blame_for, reason_in
from connectors.history.settings import InfluxSettings
from connectors.retry_after import retry_after

TIMEOUT_MS = 10_000
CHECK_URL = "Check that the URL, with its http or https, is InfluxDB's."


class ServerBusy(HistoryError):
    """The server has said how many seconds to wait before the next request."""

    def __init__(self, message: str, seconds: float) -> None:
        super().__init__(message)
        self.seconds = seconds


class RangeTooLong(HistoryError):
    """A query spans too long a time. InfluxDB 3 Core limits how many files one query may touch."""


@dataclass(frozen=True)
class QueryRows:
    """The rows that a query gave, and whether more follow."""

    rows: list[dict[str, Any]]
    partial: bool


class Influx:
    """A blocking client for one InfluxDB server."""

    def __init__(self, settings: InfluxSettings) -> None:
        self._settings = settings
        authority = settings.ca_certificate and str(settings.ca_certificate)
        self._client = InfluxDBClient(settings.url, timeout=TIMEOUT_MS, ssl_ca_cert=authority)

    def write(self, lines: Sequence[str]) -> None:
        status, body = self._call("POST", "/write", {"precision": "ms"}, "\n".join(lines).encode())
        # A proxy's login page comes with 200; only 204 says that the points are stored.
        if status == 204:
            return
        blame = blame_for(status, reason_in(body))
        if status in (413, 422) or (status == 400 and (blame is not Blame.UNKNOWN or self._speaks_http())):
            what = f"refused a write ({status}: {self._cause(body)})"
            raise LinesRefused(self._message(what, blame.value), blame)
        raise self._fault(status, body)

    def query(self, statement: str) -> QueryRows:
        status, body = self._call("GET", "/query", {"epoch": "ms", "q": statement})
        if status != 200:
            raise self._fault(status, body)
        try:
            reply = json.loads(body)
            result = reply if "error" in reply else (reply["results"] or [{}])[0]
            if "error" in result:
                raise self._fault(status, json.dumps(result).encode())
            return _rows_of(result)
        except (ValueError, LookupError, TypeError, AttributeError):
            raise HistoryError(self._message("gave an answer that is no query result", CHECK_URL)) from None

    def close(self) -> None:
        self._client.close()

    def _speaks_http(self) -> bool:
        # An HTTPS port answers 400 to all plain HTTP, which must not condemn every line in the spool.
        return self._call("GET", "/ping", {})[0] != 400

    def _call(
        self, method: str, path: str, parameters: dict[str, str], body: bytes = b""
    ) -> tuple[int, bytes]:
        try:
            reply = self._client.api_client.call_api(
                path,
                method,
                query_params=[("db", self._settings.bucket), *parameters.items()],
                header_params={"Content-Type": "text/plain; charset=utf-8", **_login(self._settings)},
                body=body,
                _preload_content=False,
                _return_http_data_only=True,
            )
            return reply.status, reply.data
        except ApiException as error:
            if error.status:
                self._heed_retry_after(error.status, error.body or b"", error.headers or {})
                return error.status, error.body or b""
            cause = error.reason
            hint = "Check the URL. For a private certificate authority, give history.influxdb.ca_certificate."
        except Exception as error:  # The client lets through whatever urllib3, http and ssl raise.
            cause = _root_cause(error)
            hint = "Check the URL, and that the server is running."
        raise HistoryError(self._message(f"cannot be reached ({self._redact(cause)})", hint))

    def _heed_retry_after(self, status: int, body: bytes, headers: Mapping[str, str]) -> None:
        if (status == 429 or status >= 500) and (seconds := retry_after(headers)):
            raise ServerBusy(str(self._fault(status, body)), seconds)

    def _fault(self, status: int, body: bytes) -> HistoryError:
        hint = _hint(status, body.decode(errors="replace"), self._settings.bucket)
        kind = RangeTooLong if b"file limit" in body else HistoryError
        what = "reported an error" if status == 200 else f"answered {status}"
        return kind(self._message(f"{what} ({self._cause(body)})", hint))

    def _cause(self, body: bytes) -> str:
        return self._redact(reason_in(body)) or "no reason given"

    def _redact(self, text: str) -> str:
        """A server or a proxy may quote the request's login back."""
        secrets = [(self._settings.password or "").strip()]
        secrets += [header.partition(" ")[2] for header in _login(self._settings).values()]
        for secret in sorted(filter(None, secrets), key=len, reverse=True):
            text = text.replace(secret, "***")
        return valid_text(" ".join(text.split())[:300])

    def _message(self, what: str, hint: str) -> str:
        return f"InfluxDB at {self._settings.url} {what}. {hint}"


def _login(settings: InfluxSettings) -> dict[str, str]:
    if settings.user:
        pair = f"{settings.user}:{settings.password or ''}".encode(errors="replace")
        return {"Authorization": f"Basic {base64.b64encode(pair).decode()}"}
    return {"Authorization": f"Token {settings.password.strip()}"} if settings.password else {}


def _rows_of(result: dict[str, Any]) -> QueryRows:
    tables = result.get("series") or []
    rows = [
        dict(zip(each["columns"], row, strict=True), **each.get("tags", {}))
        for each in tables
        for row in each.get("values", [])
    ]
    if not all(isinstance(row["time"], int) for row in rows):
        raise ValueError("times are not in the precision asked for")
    return QueryRows(rows, partial=any(part.get("partial") for part in (result, *tables)))


def _root_cause(error: BaseException) -> str:
    """The outer errors print object addresses, which would make each retry look like a new fault."""
    while inner := error.__cause__ or error.__context__:
        error = inner
        if isinstance(error, OSError):
            break
    return (error.strerror or str(error)) if isinstance(error, OSError) else type(error).__name__


def _hint(status: int, cause: str, bucket: str) -> str:
    if status == 401:
        return "Check the user and the password or token."
    if status == 403:
        return f"Give this login the right to read and write {bucket!r}."
    if "retention policy" in cause:
        return f"Give {bucket!r} a default retention policy."
    if "not found" in cause and any(word in cause for word in ("database", "bucket", "dbrp")):
        name = json.dumps(bucket, ensure_ascii=False)
        return (
            f"Create it: CREATE DATABASE {name} on 1.x, `influx bucket create --name {name}` on 2.x,"
            f" `influxdb3 create database {name}` on 3."
        )
    return "If this lasts, see the server's log." if status == 429 or status >= 500 else CHECK_URL
