"""Asks a running service for a what-if."""

import http.client
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from twin.files.errors import InputError, RunError

if TYPE_CHECKING:
    import pandas as pd

ROUTE = "/api/v1/forecast"
TIMEOUT = 600  # seconds; a full queue of the largest questions takes less
Numbers = dict[str, float]


@dataclass(frozen=True)
class Forecast:
    """The result of `forecast`: a what-if beside "carry on as now".

    `final`, `mean` and `kpis` are means over the members. `to_dict` gives the service's whole answer.
    """

    final: Numbers = field(repr=False)
    mean: Numbers = field(repr=False)
    kpis: Numbers
    quantiles: dict[str, Numbers] = field(repr=False)
    limits: dict[str, dict[str, Any]]
    baseline: dict[str, Any] = field(repr=False)  # the same keys, for "carry on as now"
    difference: dict[str, Numbers]  # KPI → mean, p05, p50 and p95 of the what-if less the baseline
    notes: list[str]
    answer: dict[str, Any] = field(repr=False)

    @property
    def totals(self) -> Numbers:
        """The sum over the horizon of each KPI that adds up."""
        totals: Numbers = self.answer.get("totals", {})
        return totals

    def to_dict(self) -> dict[str, Any]:
        return self.answer

    def to_pandas(self, level: str = "mean", *, baseline: bool = False) -> "pd.DataFrame":
        """The signals over time, indexed by `time` in UTC. `level` is mean, p05, p50 or p95."""
        import pandas as pd

        bands = (self.baseline if baseline else self.answer)["bands"]
        times = pd.to_datetime(self.answer["times"], utc=True, format="ISO8601").rename("time")
        return pd.DataFrame({name: band[level] for name, band in bands.items()}, times, dtype=float)


def forecast(
    url: str,
    span: str,
    *,
    set: Mapping[str, float | str] | None = None,
    scale: Mapping[str, float] | None = None,
    scenarios: Sequence[str] = (),
    without: Sequence[str] = (),
    control: bool = False,
    at: str | None = None,
    lasts: str | None = None,
    question: str | None = None,
    fields: Mapping[str, float | str] | None = None,
    changes: Sequence[Mapping[str, Any]] = (),
    members: int | None = None,
    every: str | None = None,
    mean_from: str | None = None,
    signals: Sequence[str] | None = None,
    seed: int = 0,
) -> Forecast:
    """A what-if over a span such as "24h", from the present state of the service at `url`.

    The keywords are the keys of the request. A token in TWIN_TOKEN is sent along.
    """
    asked: dict[str, Any] = {
        "for": span,
        "set": set,
        "scale": scale,
        "scenarios": scenarios,
        "without": without,
    }
    asked |= {"control": control, "at": at, "changes": changes, "members": members, "every": every}
    asked |= {"mean_from": mean_from, "signals": signals, "seed": seed}
    asked |= {"lasts": lasts, "question": question, "fields": fields}
    given = {key: value for key, value in asked.items() if value is not None}
    answer = _post(url, json.dumps(given, default=_plain))
    keys = ("final", "mean", "kpis", "quantiles", "limits", "baseline", "difference", "notes")
    if not (isinstance(answer, dict) and all(key in answer for key in keys)):
        raise RunError(f"{url} answered, but not with a forecast. Is it a twin's address?")
    return Forecast(**{key: answer[key] for key in keys}, answer=answer)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _post(url: str, body: str) -> Any:
    """Through no proxy and no redirection, so that the token goes to the address given and no other."""
    connection, path = _connection(url)
    headers = {"Content-Type": "application/json"}
    if token := os.environ.get("TWIN_TOKEN", "").strip():
        if not (token.isascii() and token.isprintable()):
            raise InputError("TWIN_TOKEN holds characters that no token has.")
        headers["Authorization"] = f"Bearer {token}"
    try:
        connection.request("POST", path, body, headers)
        response = connection.getresponse()
        status = response.status
        text = response.read()
    except (OSError, http.client.HTTPException, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise RunError(f"{url} gives no answer: {cause}. Is the twin running there?") from None
    finally:
        connection.close()
    try:
        answer = json.loads(text)
    except ValueError:
        answer = None
    if status == 200:
        return answer
    detail = answer.get("detail", "") if isinstance(answer, dict) else ""
    if status in (413, 422):
        raise InputError(str(detail).removeprefix("request: "))
    if status in (401, 403):
        raise InputError(f"{url} refuses: {detail or status}. Put a token for it in TWIN_TOKEN.")
    raise RunError(f"{url} answered {status}: {detail or 'it may not be a twin.'}")


def _connection(url: str) -> tuple[http.client.HTTPConnection, str]:
    kinds = {"http": http.client.HTTPConnection, "https": http.client.HTTPSConnection}
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        if parts.scheme not in kinds or not parts.hostname:
            raise ValueError
        port = parts.port or (443 if parts.scheme == "https" else 80)
        connection = kinds[parts.scheme](parts.hostname, port, timeout=TIMEOUT)
    except (ValueError, http.client.InvalidURL):
        raise InputError(f'"{url}" is not a twin\'s address. Write it like http://127.0.0.1:8080.') from None
    return connection, parts.path.rstrip("/").removesuffix(ROUTE) + ROUTE
