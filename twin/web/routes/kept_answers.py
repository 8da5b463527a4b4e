"""The latest what-ifs' answers, kept in memory so that a link can show one again."""

import hashlib
import json
from collections import OrderedDict
from collections.abc import Iterator

from twin.files.csv_text import csv_pieces
from twin.forecasting.forecast import Answer
from twin.runs.results.captions import Caption

MOST_BYTES = 20_000_000
HEADER = ["Quantity", "Time", "As now", "What-if", "What-if, 5 %", "What-if, 95 %", "Unit"]


class KeptAnswers:
    """Holds each answer as it was sent. The oldest go first."""

    def __init__(self) -> None:
        self._texts = OrderedDict[str, str]()

    def keep(self, answer: Answer) -> str:
        """The answer as JSON, with an `id`."""
        text = json.dumps(answer, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
        key = hashlib.sha256(text.encode()).hexdigest()[:16]
        self._texts[key] = text = f'{{"id":"{key}",{text[1:]}'
        while sum(map(len, self._texts.values())) > MOST_BYTES:
            self._texts.popitem(last=False)
        return text

    def find(self, key: str) -> str | None:
        return self._texts.get(key)


def as_csv(answer: Answer) -> str:
    """Totals, KPIs and then each signal over time, in the units of the plant file."""
    return "".join(csv_pieces(HEADER, _rows(answer)))


def _rows(answer: Answer) -> Iterator[list[str | float]]:
    now = answer["baseline"]
    captions = answer["captions"]

    def row(caption: Caption, time: str, *values: float | None) -> list[str | float]:
        return [
            caption.label,
            time,
            *("" if one is None else caption.value(one) for one in values),
            caption.unit,
        ]

    for key, levels in (("totals", "total_quantiles"), ("kpis", "kpi_quantiles")):
        for name, value in answer[key].items():
            over = captions["periods"][name] if key == "kpis" else "run"
            if key == "kpis" and over == "run" and name in answer["totals"]:
                continue
            time = "the whole forecast" if over == "run" else f"its last whole {over}"
            band = answer[levels].get(name, {})
            yield row(
                Caption(**captions["kpis"][name]),
                time,
                now[key].get(name),
                value,
                band.get("p05"),
                band.get("p95"),
            )
    for name, band in answer["bands"].items():
        columns = now["bands"][name]["mean"], band["mean"], band["p05"], band["p95"]
        for time, *values in zip(answer["times"], *columns, strict=True):
            yield row(Caption(**captions["signals"][name]), time, *values)
