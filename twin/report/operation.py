"""How the plant was run: chemicals, energy, limits, sensors, modes and KPIs."""

from collections.abc import Iterator

import numpy as np

from controllers.dosing import METER_TOLERANCE
from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.units import Unit, parse_unit, reporting_unit
from twin.plant.loading import Plant
from twin.plant.schema.control import Dose, OnOff, Setpoint
from twin.plant.schema.report import ReportLimit
from twin.report.constants import settled
from twin.report.figure import Figure, Section
from twin.report.growth import growth
from twin.report.tally import Tally
from twin.runs.results.captions import Caption, Captions

_USE: Section = "Chemicals and energy"
_RATES = [parse_unit(text).dimension for text in ("g/d", "m3/d", "mol/d")]
METHOD = [
    "A dose is what the pump's totaliser counted. For a setpoint, the PLC's active value is added up if it "
    "is a rate, and else averaged. Advised is what the twin would have sent, in control or not.",
    "Energy and the KPIs come from the tracked model. A KPI is the mean of its cycles or days that ended.",
    "Time within limits is a share of the time with a good reading, and the time without one stands beside "
    "it. A sensor is available while its reading is good or below detection, as a share of the time that the "
    "service ran.",
    "Not running is time without ticks: the service was stopped, or could not reach the PLC. Nothing is "
    "counted or filled in for it.",
]


def figures(tally: Tally, captions: Captions) -> Iterator[Figure]:
    ticks = tally.ticks
    file = ticks.plant.file
    for name, block in file.actuators.items():
        if isinstance(block, Dose):
            yield from _dose(tally, name, block, captions.signal(name))
        elif isinstance(block, OnOff):
            yield from _switch(tally, name, captions.label(name))
        else:
            yield from _setpoint(tally, name, block, captions.signal(name))
    yield from _energy(tally, captions)
    for name, limit in file.report.limits.items():
        yield from _limit(tally, name, limit, captions)
    for name in ticks.plant.sensors:
        available = tally.sum(100 * ticks.days * ticks.available(name)[:-1])
        label = captions.label(name)
        yield Figure("Sensor availability", f"{name}_available_percent", label, "%", available, tally.time)
    controls = ticks.controls[:-1]
    for name, title, holds in (
        ("in_control", "Twin in control", controls),
        ("left_to_plc", "Control, left to the PLC", ticks.mode.equals("control")[:-1] & ~controls),
        ("advise", "Advise", ticks.mode.equals("advise")[:-1]),
        ("monitor", "Monitor", ticks.mode.equals("monitor")[:-1]),
    ):
        yield Figure("Time", f"{name}_h", title, "h", tally.sum(24 * ticks.days * holds))
    for name, kpi in file.kpis.items():
        if kpi.over != "run":
            ended = ticks.series("kpi", name)[0][1:]
            caption = captions.kpi(name)
            mean = tally.mean_of_events(ended)
            figure = Figure("KPIs", f"kpi_{name}", caption.label, kpi.unit.text, *mean).shown_as(caption)
            yield figure.tried("model, for one cycle" if kpi.over == "cycle" else "")


def _dose(tally: Tally, name: str, block: Dose, caption: Caption) -> Iterator[Figure]:
    ticks = tally.ticks
    counted, advice = ticks.series("setpoint", name, "advised_amount")
    phases = ticks.plant.dose_phases(block)
    sbr = phases.reactor.name
    may_dose = np.any([ticks.in_phase(sbr, phase) for phase in phases.names], axis=0)
    given = np.full(len(ticks.days), np.nan)
    advised = np.full(len(ticks.days), np.nan)
    for rows in np.split(np.arange(len(counted)), np.flatnonzero(np.diff(ticks.cycles[sbr])) + 1):
        # The count so far bridges ticks on which the totaliser could not be read.
        so_far = np.fmax.accumulate(counted[rows])
        given[rows[:-1]] = np.diff(so_far)
        if rows[0]:
            given[rows[0] - 1] = so_far[0]
        known = rows[may_dose[rows] & np.isfinite(advice[rows])]
        # The last advice before the pump ran, or else the first: a recipe may start with its phase.
        # An idle totaliser may show a little.
        is_idle = counted[known] <= METER_TOLERANCE * np.fmax(so_far[-1], advice[known])
        before = np.append(known[:1], known[is_idle])
        if len(before) and before[-1] < len(advised):
            advised[before[-1]] = advice[before[-1]]
    unit = reporting_unit(block.unit).text

    def figure(kind: str, amounts: Floats) -> Figure:
        title = f"{caption.label}, {kind}"
        return Figure(_USE, f"{name}_{kind}", title, unit, tally.sum(amounts)).shown_as(caption)

    yield figure("actual", given).tried("totaliser")
    if block.request:
        yield figure("advised", advised)


def _amount(rate: Unit) -> tuple[str, int] | None:
    """Of a rate such as mL/h: the unit of its total, and how many of its times make a day."""
    amount, _, per = rate.text.rpartition("/")
    in_a_day = {"d": 1, "h": 24, "min": 1440, "s": 86_400}.get(per) if rate.dimension in _RATES else None
    return (amount, in_a_day) if in_a_day else None


def _setpoint(tally: Tally, name: str, block: Setpoint, caption: Caption) -> Iterator[Figure]:
    ticks = tally.ticks
    active, advice = ticks.series("setpoint", name, "advised_request")
    unit = reporting_unit(block.unit)

    def figure(kind: str, values: Floats) -> Figure:
        key = f"{name}_{kind}"
        if not (stored := _amount(unit)):
            mean = tally.mean(values)
            return Figure(_USE, key, f"{caption.label}, mean {kind}", unit.text, *mean).shown_as(caption)
        amount, in_a_day = stored
        summed = Figure(
            _USE, key, f"{caption.label}, {kind}", amount, tally.sum(values * ticks.days * in_a_day)
        )
        if written := _amount(block.unit):  # a unit such as gpm names no amount
            return summed.shown_as(Caption("", written[0], caption.factor * written[1] / in_a_day))
        return summed

    # A tick reads before it writes, so the value that held in an interval is the one read at its end.
    yield figure("actual", active[1:]).tried("PLC")
    if block.request:
        yield figure("advised", advice[:-1])


def _switch(tally: Tally, name: str, label: str) -> Iterator[Figure]:
    """Advice is left out: it goes on from the PLC's position, so its hours would be mostly the PLC's."""
    ticks = tally.ticks
    active = ticks.series("setpoint", name)[0]
    hours = tally.sum(24 * ticks.days * active[1:])
    yield Figure(_USE, f"{name}_on_h", f"{label}, time on", "h", hours).tried("PLC")
    starts = tally.sum(np.maximum(np.diff(active), 0))
    yield Figure(_USE, f"{name}_starts", f"{label}, starts", "", starts).tried("PLC")


def energy_kpi(plant: Plant) -> str | None:
    block = plant.file.report
    kpis = plant.file.kpis
    if block.energy and block.energy not in kpis:
        raise block.error("energy", f'there is no KPI "{block.energy}".{suggest(block.energy, kpis)}')
    name = block.energy or "energy_kwh"
    return name if name in kpis else None


def _energy(tally: Tally, captions: Captions) -> Iterator[Figure]:
    plant = tally.ticks.plant
    if name := energy_kpi(plant):
        used = tally.sum(growth(tally.ticks, name))
        figure = Figure(_USE, "energy", "Energy", plant.file.kpis[name].unit.text, used)
        yield figure.shown_as(captions.kpi(name)).tried("model")


def _limit(tally: Tally, name: str, limit: ReportLimit, captions: Captions) -> Iterator[Figure]:
    ticks = tally.ticks
    plant = ticks.plant
    if name not in plant.sensors:
        raise limit.error((), f"there is no such sensor.{suggest(name, plant.sensors)}")
    during = [plant.phase(phase, limit, "during") for phase in limit.during]
    declared = plant.sensors[name].block.unit
    readings = ticks.readings(name)
    value = readings.value[:-1]
    unit = reporting_unit(declared)
    within = np.isfinite(value)
    caption = captions.signal(name)
    words = []
    for sign, formula, holds in (
        ("≥", limit.at_least, np.greater_equal),
        ("≤", limit.at_most, np.less_equal),
    ):
        if formula:
            bound = unit.outward(settled(plant, formula, declared))
            within &= holds(value, bound)
            words.append(f"{sign} {caption.spell(bound)}")
    time = ticks.days * (ticks.during(during)[:-1] if during else 1)
    title = f"{caption.label} {' and '.join(words)}"
    title += f" in {', '.join(map(captions.phase, limit.during))}" if limit.during else ""
    # A reading past the range is no number, but it does say on which side of a limit the plant was.
    judged = np.isfinite(value) | readings.over[:-1]
    within |= readings.over[:-1] & (limit.at_most is None)
    share = tally.sum(100 * time * within), tally.sum(time * judged)
    yield Figure("Limits", f"{name}_within_percent", title, "%", *share).tried("readings")
    unknown = tally.sum(24 * time * ~judged)
    yield Figure("Limits", f"{name}_unknown_h", f"{caption.label}, not known", "h", unknown)
