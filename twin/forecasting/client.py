"""Asks a running service for a what-if."""

import http.client
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from twin.arguments.checking import checked
from twin.display.overview import Overview, Presented
from twin.files.errors import InputError, RunError
from twin.files.times import SpanLike

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

ROUTE = "/api/v1/forecast"
TIMEOUT = 600  # seconds; a full queue of the largest questions takes less
Numbers = dict[str, float]


@dataclass(frozen=True, repr=False)
class Forecast(Presented):
    """What `forecast` gives: a what-if beside "carry on as now".

    Concentrations are in g/m³ and flows in m³/d. `answer["units"]` and `answer["kpi_units"]` name every unit.
    """

    final: Numbers
    """Each signal at the end of the forecast, as the mean of the members."""
    mean: Numbers
    """Each signal's mean over the forecast."""
    kpis: Numbers
    """Each KPI, as the mean of the members."""
    quantiles: dict[str, Numbers]
    """The levels `p05`, `p50` and `p95` of each signal at the end."""
    limits: dict[str, dict[str, Any]]
    """For each of the plant's limits, the `probability` that it is broken, and after how many seconds."""
    baseline: dict[str, Any]
    """The same keys, for "carry on as now"."""
    difference: dict[str, Numbers]
    """For each KPI, the `mean`, `p05`, `p50` and `p95` of the what-if less the baseline."""
    notes: list[str]
    """What to know when reading this forecast."""
    answer: dict[str, Any]
    """The service's whole answer."""

    @property
    def totals(self) -> Numbers:
        """The sum over the horizon of each KPI that adds up."""
        totals: Numbers = self.answer.get("totals", {})
        return totals

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: the service's whole answer."""
        return self.answer

    @checked
    def to_pandas(
        self, level: str = "mean", *, baseline: bool = False, labels: bool = False
    ) -> "pd.DataFrame":
        """The signals over time, indexed by `time` in UTC. `attrs["units"]` has each column's unit.

        - `level`: `"mean"`, `"p05"`, `"p50"` or `"p95"` of the members.
        - `baseline`: give "carry on as now" in place of the what-if.
        - `labels`: head the columns with labels and units, and give the numbers in the plant file's units.

        ```python
        high = what_if.to_pandas("p95")
        change = what_if.to_pandas() - what_if.to_pandas(baseline=True)
        ```
        """
        import pandas as pd

        from twin.forecasting.answer_view import AnswerCaptions
        from twin.runs.results.frames import unit_frame

        bands = (self.baseline if baseline else self.answer)["bands"]
        times = pd.to_datetime(self.answer["times"], utc=True, format="ISO8601").rename("time")
        values = pd.DataFrame({name: band[level] for name, band in bands.items()}, times, dtype=float)
        units = {name: self.answer["units"][name] for name in bands}
        return unit_frame(values, times, units, AnswerCaptions(self.answer).signal if labels else None)

    @checked
    def plot(self, signals: Sequence[str] | None = None) -> "Figure":
        """Draw the what-if with its band, beside "carry on as now" and the limits. It gives the figure.

        - `signals`: the names to draw. Unless given, they are those that the plant file limits, controls,
          measures or counts in a KPI, and that move.

        ```python
        figure = what_if.plot()
        figure.savefig("what-if.png")
        ```
        """
        from twin.forecasting.answer_view import answer_sketch

        return answer_sketch(self.answer, signals or ()).draw()

    def _overview(self) -> Overview:
        from twin.forecasting.answer_view import answer_overview  # asking alone needs no engine

        return answer_overview(self.answer)


def forecast(
    url: str,
    span: SpanLike,
    *,
    set: Mapping[str, float | str] | None = None,
    scale: Mapping[str, float] | None = None,
    scenarios: Sequence[str] = (),
    without: Sequence[str] = (),
    control: bool = False,
    at: SpanLike | None = None,
    lasts: SpanLike | None = None,
    question: str | None = None,
    fields: Mapping[str, float | str] | None = None,
    changes: Sequence[Mapping[str, Any]] = (),
    members: int | None = None,
    every: SpanLike | None = None,
    mean_from: SpanLike | None = None,
    signals: Sequence[str] | None = None,
    seed: int = 0,
) -> Forecast:
    """Ask a running twin what would happen from now on, beside carrying on as now. It changes nothing.

    - `url`: the twin's address, such as `"http://127.0.0.1:8080"`. A token in `TWIN_TOKEN` is sent along.
    - `span`: how far to look ahead, such as `"24h"`.
    - `set`: new values of parameters, or set points to hold. A bare number is in the plant file's unit.
    - `scale`: factors on parameters, such as 1.2 for 20 % more.
    - `scenarios`: the plant file's scenarios to apply.
    - `without`: the sensors and actuators to take out.
    - `control`: as if the twin were in control.
    - `at`: the span from now until the changes come.
    - `lasts`: the span for which they last. They last to the end unless it is given.
    - `question`: the name of one of the plant file's ready questions.
    - `fields`: the values of that question's fields.
    - `changes`: further changes, each a dictionary with its own `at` and any of the keys above.
    - `members`: the number of runs behind the bands. It is the plant file's unless given.
    - `every`: the span between two points of a band.
    - `mean_from`: the span after which means and KPIs begin to count.
    - `signals`: the signals that get bands. All do unless it is given.
    - `seed`: of all random numbers. The same seed gives the same result.

    ```python
    what_if = twin.forecast("http://127.0.0.1:8080", "24h", scale={"load_factor": 1.2})
    what_if.plot()
    ```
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
    answer = _post(url, json.dumps(given, default=str))
    keys = ("final", "mean", "kpis", "quantiles", "limits", "baseline", "difference", "notes")
    if not (isinstance(answer, dict) and all(key in answer for key in keys)):
        raise RunError(f"{url} answered, but not with a forecast. Is it a twin's address?")
    return Forecast(**{key: answer[key] for key in keys}, answer=answer)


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
