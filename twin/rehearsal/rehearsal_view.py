"""A rehearsal as people see it: its table and its figure."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.display.overview import Cell, Overview, TextTable
from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.files.units import DAY, format_span
from twin.plant.loading import Plant
from twin.plots.marks import Curve
from twin.plots.sketch import Panel, Sketch, time_axis
from twin.runs.results.captions import captions_of
from twin.runs.results.declared_signals import declared_signals, instrumented
from twin.runs.results.panel_choice import choose_panels, difference, named_signals, without_echoes

if TYPE_CHECKING:
    from twin.rehearsal.result import Rehearsal

HEADING_WIDTH = 14  # letters
SOUND = 2  # the healthy run and the PLC's recipe, which come first
PLOTTED = 4  # of the worst faults
MOST_SIGNALS = 9
UNCAUGHT = (
    '"no" means that no alarm named the fault in this time. Lab results are the check on a sensor, and '
    "tags.measured on a pump. Your own limit alarms are not counted."
)


def rehearsal_overview(rehearsal: "Rehearsal", plant: Plant) -> Overview:
    file = plant.file
    header = ["Case", "Caught", "Control ran on"]
    header += [f"{label_of(name, limit)} past its limit, h" for name, limit in file.forecast.limits.items()]
    header += [
        f"{label_of(name, file.actuators[name])}, {unit}" for name, unit in rehearsal.used_units.items()
    ]
    rows: list[list[Cell]] = []
    for place, case in enumerate(rehearsal.cases):
        hours = [round(seconds / 3600, 1) for seconds in case.time_over_s.values()]
        caught = _caught(case.caught_after_s) or ("" if place < SOUND else "no")
        rows.append([case.label, caught, "; ".join(case.fell_back_on), *hours, *case.used.values()])
    is_any_uncaught = any(case.caught_after_s is None for case in rehearsal.cases[SOUND:])
    table = TextTable([textwrap.fill(words, HEADING_WIDTH) for words in header], rows)
    return Overview(_title(rehearsal, plant), [table], [*rehearsal.notes, *[UNCAUGHT] * is_any_uncaught])


def _caught(seconds: float | None) -> str:
    return "" if seconds is None else format_span(seconds / DAY) if seconds else "at once"


def _title(rehearsal: "Rehearsal", plant: Plant) -> str:
    return f"{plant.title}: each fault for {rehearsal.span}, simulated"


def rehearsal_sketch(rehearsal: "Rehearsal", plant: Plant, signals: Sequence[str]) -> Sketch:
    """What the sensors truly see and what the actuators do, in the worst cases."""
    captions = captions_of(plant)
    cases = rehearsal.cases[: SOUND + PLOTTED]
    times, across = time_axis(np.arange(len(cases[0].series)) * plant.file.tick)

    def courses(name: str) -> list[Floats]:
        return [case.series[:, list(rehearsal.signal_units).index(name)] for case in cases]

    def panel(name: str) -> Panel:
        caption = captions.signal(name)
        curves = []
        for place, (case, values) in enumerate(zip(cases, map(caption.value, courses(name)), strict=True)):
            # Each is thinner than the last, so that cases with the same course all show.
            width = 0.8 * (len(cases) - place) + 0.4
            look = ("black", "-:"[place], 0.8) if place < SOUND else (f"C{place - SOUND}", "-", width)
            curves.append(Curve(times, values, look[0], case.label, look[1], look[2]))
        return Panel(caption.label, caption.unit, across, [*curves[SOUND:], *curves[:SOUND]])

    declared = declared_signals(captions.compiled, as_read=False)
    declared = without_echoes(declared, lambda name: np.concatenate(courses(name)), instrumented(plant))
    names = named_signals(signals, rehearsal.signal_units, plant)
    names = names or choose_panels(
        declared, lambda name: difference(courses(name)), MOST_SIGNALS, by_size=True
    )
    return Sketch(_title(rehearsal, plant), [panel(name) for name in names])
