"""A what-if's changes and its answer, in words."""

import math
from typing import Any

from twin.files.descriptions import label_of
from twin.files.numbers import number
from twin.files.units import DAY, format_span
from twin.forecasting.changes import CheckedChange
from twin.forecasting.questions import field_values
from twin.runs.results.captions import Captions
from twin.runs.snapshot import Snapshot

MOST_TOLD = 3  # KPIs in the sentence
SMALLEST = 0.005  # of a KPI; a smaller difference is not told
RISK_STEP = 0.2  # of probability, from which a limit is told


def change_in_words(checked: CheckedChange, snapshot: Snapshot) -> str:
    change = checked.change
    plant = checked.compiled.plant
    describe = checked.compiled.describe
    if change.question:
        question = plant.file.forecast.questions[change.question]
        fields = [(own.describe(name), own.value) for name, own in field_values(change, question).items()]
        told = (f"{own.label} {own.spell(value)}" for own, value in fields)
        return ", ".join([label_of(change.question, question), *told])
    parts = [plant.scenario_label(name) for name in change.scenarios]
    held = snapshot.compiled.model.held
    for name in (name for name in checked.values if name not in checked.by_scenarios):
        own = describe(name)
        now = f"{own.spell(snapshot.p[held[name]].mean(), 4)} → " if name in held else ""
        parts.append(f"{own.label}: {now}{own.spell(checked.values[name])}")
    parts += [
        f"{describe(name).label} {100 * (factor - 1):+.4g} %" for name, factor in checked.factors.items()
    ]
    for name, value in checked.holds.items():
        parts.append(f"{describe(name).label} held at {describe(name).spell(value)}")
    parts += [
        f"{describe(name).label}: {describe(name).spell(value)}" for name, value in checked.lies.items()
    ]
    parts += [f"Without {describe(name).label}" for name in change.without]
    parts += [f"{describe(name).label} is back" for name in change.restore]
    return ", ".join(parts + ["The twin in control"] * change.control)


def answer_in_words(answer: dict[str, Any], captions: Captions) -> str:
    """The KPIs and totals that move most, and the limits whose risk moves."""
    now = answer["baseline"]
    moves = _moves(answer["totals"], now["totals"], answer["total_difference"], captions)
    others = {name: gap for name, gap in answer["difference"].items() if name not in answer["totals"]}
    # Totals are mostly costs, and the harm is in the others. The last cycle or day alone may hide it.
    periods = answer["captions"]["periods"]
    of_the_run = {name: gap for name, gap in others.items() if periods[name] == "run"}
    if more := _moves(answer["kpis"], now["kpis"], of_the_run, captions):
        moves = more[: MOST_TOLD - bool(moves)] + moves[: MOST_TOLD - 1]
    elif not moves:
        last = _moves(answer["kpis"], now["kpis"], others, captions)
        moves = [f"{move} in the last whole period" for move in last]
    span = format_span(answer["after_s"][-1] / DAY)
    sentences = [f"Over the next {span}, {'; '.join(moves) or 'no KPI clearly changes'}."]
    for name, risk in answer["limits"].items():
        before, after = now["limits"][name]["probability"], risk["probability"]
        if abs(after - before) >= RISK_STEP:
            label = answer["captions"]["limits"][name]
            sentences.append(
                f"The chance of breaking the limit on {label} goes from {100 * before:.0f} to "
                f"{100 * after:.0f} %."
            )
    return " ".join(sentences)


def _moves(
    changed: dict[str, float], now: dict[str, float], gaps: dict[str, dict[str, float]], captions: Captions
) -> list[str]:
    """Of KPIs that are one amount in two units, such as litres and kilograms of a dose, only the first."""
    shares: dict[str, float] = {}
    for name, gap in gaps.items():
        share = gap["mean"] / (max(abs(changed[name]), abs(now[name])) or 1)
        is_clear = abs(share) > SMALLEST and (gap["p05"] > 0 or gap["p95"] < 0)
        if is_clear and not any(math.isclose(share, other, rel_tol=1e-6) for other in shares.values()):
            shares[name] = share
    told = []
    for name in sorted(shares, key=lambda name: -abs(shares[name]))[:MOST_TOLD]:
        caption = captions.kpi(name)
        way = "rises" if shares[name] > 0 else "falls"
        told.append(
            f"{caption.label} {way} from {number(caption.value(now[name]))} to {caption.spell(changed[name])}"
        )
    return told
