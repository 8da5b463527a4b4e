"""The orders that stand, on their way between the operators' record and a running twin."""

import math

from twin.control.requests import DATED_COUNTS, OTHER_COUNTS
from twin.following.live_model import LiveModel
from twin.live.keeping.operator_record import OperatorRecord
from twin.plc.handshake import Arming

DAILY_STEPS = 20  # to a daily limit


def impose(record: OperatorRecord, live_model: LiveModel, *, with_daily_use: bool) -> None:
    """Put the record's values in force. `with_daily_use` is for a model whose own count is older."""
    control = live_model.loop.control
    live_model.set_parameters(record.parameters)
    live_model.set_moments(record.moments)
    for name, value in record.manual.items():
        control[f"{name}.manual"] = value
    control.restore({f"{name}.abort": cycle for name, cycle in record.aborts.items()})
    if with_daily_use:
        control.restore(record.daily_use)


def gather(record: OperatorRecord, live_model: LiveModel, arming: Arming) -> None:
    """Bring the record up to date. Each part is replaced whole, since other threads read them."""
    parameters = live_model.plant.parameters
    record.arming = arming.copy()
    record.parameters = dict(live_model.parameters)
    record.moments = dict(live_model.moments)
    record.in_file = {name: record.in_file.get(name, parameters[name].value) for name in record.parameters}
    record.manual = manual_values(live_model)
    record.aborts = _aborts(live_model)
    _gather_daily_use(record, live_model)


def manual_values(live_model: LiveModel) -> dict[str, float]:
    control = live_model.loop.control
    values = {name: float(control[f"{name}.manual"][0]) for name in live_model.compiled.names["shortfall"]}
    return {name: value for name, value in values.items() if math.isfinite(value)}


def _aborts(live_model: LiveModel) -> dict[str, float]:
    control = live_model.loop.control
    doses = [name for name in live_model.plant.file.actuators if f"{name}.abort" in control]
    cycles = {name: float(control[f"{name}.abort"][0]) for name in doses}
    return {name: cycle for name, cycle in cycles.items() if math.isfinite(cycle)}


def _gather_daily_use(record: OperatorRecord, live_model: LiveModel) -> None:
    """What was given today is rounded up to a step, so the record is never short and seldom written."""
    control = live_model.loop.control
    bounds = live_model.decided("bounds")
    counts: dict[str, float] = {}
    steps = []
    for name in (name for name in live_model.plant.file.actuators if f"{name}.today" in control):
        rows = (f"{name}.{part}" for part in (*DATED_COUNTS, *OTHER_COUNTS))
        counts |= control.values(row for row in rows if row in control)
        step = bounds[f"{name}.daily_limit"] / DAILY_STEPS
        if step > 0 and math.isfinite(given := counts[f"{name}.today"] / step):
            counts[f"{name}.today"] = math.ceil(given) * step
            steps += [round(24 * counts[f"{name}.day"]), math.ceil(given)]
    record.daily_use = {row: value for row, value in counts.items() if math.isfinite(value)}
    record.daily_steps = steps
