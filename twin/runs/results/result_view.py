"""A simulation or a steady state as people see it: its tables and its figure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.display.overview import Overview, TextTable
from twin.files.numbers import raised
from twin.files.units import format_span
from twin.plant.loading import Plant
from twin.plots.marks import Bars, Listing, PanelMark, signal_curve, signal_spread
from twin.plots.sketch import Panel, Sketch, time_axis, with_kind
from twin.runs.results.captions import Captions, captions_of
from twin.runs.results.declared_signals import (
    declared_signals,
    instrumented,
    kind_of,
    measured_signals,
    place_parts,
)
from twin.runs.results.panel_choice import choose_panels, movement, named_signals, without_echoes

if TYPE_CHECKING:
    from twin.runs.results.result import Result

MOST_PROFILES = 7
MOST_LISTED = 14


def signal_table(result: "Result", captions: Captions, names: Sequence[str]) -> TextTable:
    spread = _spread_header(result)
    rows = []
    for name in names:
        values = result.final.get(name), *_levels(result, result.quantiles, name), result.mean.get(name)
        rows.append([*captions.signal(name).row(*values), name])
    return TextTable(["Signal", "Final", *spread, "Mean", "Unit", "Name"], rows)


def kpi_table(result: "Result", captions: Captions) -> TextTable:
    spread = _spread_header(result)
    rows = [
        [*captions.kpi(name).row(result.kpis.get(name), *_levels(result, result.kpi_quantiles, name)), name]
        for name in result.kpi_units
    ]
    return TextTable(["KPI", "Mean" if spread else "Value", *spread, "Unit", "Name"], rows)


def _spread_header(result: "Result") -> list[str]:
    return ["5 %", "50 %", "95 %"] if result.members > 1 else []


def _levels(result: "Result", quantiles: dict[str, dict[str, float]], name: str) -> list[float | None]:
    return [*quantiles[name].values()] if name in quantiles else [None] * len(_spread_header(result))


def members_remark(result: "Result") -> str:
    return f"{result.members:,} members, of which {len(result.failed) or 'none'} failed."


def unfinished_remarks(result: "Result", plant: Plant) -> list[str]:
    kpis = plant.file.kpis.items()
    periods = {kpi.over for name, kpi in kpis if not np.isfinite(result.kpis.get(name, np.nan))} - {"run"}
    return [
        f"A KPI of a {period} has no value until a whole {period} has ended." for period in sorted(periods)
    ]


def result_overview(result: "Result", plant: Plant, *, is_steady: bool) -> Overview:
    captions = captions_of(plant)
    tables = [kpi_table(result, captions), signal_table(result, captions, _telling(result, captions))]
    remarks = [members_remark(result)] * (result.members > 1) + unfinished_remarks(result, plant)
    remarks.append(f"to_pandas() has all {len(result.units):,} signals, and plot() draws them.")
    return Overview(_title(result, plant, is_steady=is_steady), tables, remarks)


def _title(result: "Result", plant: Plant, *, is_steady: bool) -> str:
    return f"{plant.title}: {'steady state' if is_steady else format_span(result.times[-1])}, simulated"


def _telling(result: "Result", captions: Captions) -> list[str]:
    """A sensor is judged by what it measures, since its noise moves even when the plant does not."""
    columns = dict(zip(result.units, result.series.T, strict=True))
    measured = measured_signals(captions.compiled)
    declared = declared_signals(captions.compiled, as_read=True)
    declared = {name: why for name, why in declared.items() if name in (result.bands or columns)}
    if len(result.times) == 1:
        return choose_panels(declared, lambda name: name in result.final)

    def shows(name: str) -> float:
        band = result.bands[name][1:].ravel() if name in result.bands and name not in measured else ()
        has_values = np.isfinite(columns[name]).any()
        return movement(np.append(columns[measured.get(name, name)], band)) if has_values else 0.0

    sure = instrumented(captions.compiled.plant)
    return choose_panels(without_echoes(declared, lambda n: columns[measured.get(n, n)], sure), shows)


def result_sketch(result: "Result", plant: Plant, signals: Sequence[str], *, is_steady: bool) -> Sketch:
    """Signals over time; for a result of one moment, their profile through the plant."""
    captions = captions_of(plant)
    names = named_signals(signals, result.units, plant) or _telling(result, captions)
    title = _title(result, plant, is_steady=is_steady)
    if result.members > 1:
        title += f"\nMean of {result.members - len(result.failed):,} members, and the range from 5 to 95 %"
    if len(result.times) > 1:
        return Sketch(title, [_course(result, captions, name) for name in names])
    return Sketch(title, _profiles(result, captions, names, are_named=bool(signals)), columns=2, height=2.8)


def _course(result: "Result", captions: Captions, name: str) -> Panel:
    caption = captions.signal(name)
    kind = kind_of(captions.compiled.plant, name)
    title = with_kind(caption.label, kind)
    times, across = time_axis(result.times)
    values = result.series[:, list(result.units).index(name)]
    marks: list[PanelMark] = [signal_curve(times, caption.value(values), kind)]
    if name in result.bands:
        days, low, _, high = result.bands[name]
        marks.append(signal_spread(time_axis(days)[0], caption.value(low), caption.value(high), kind))
    elif result.members > 1:
        title += ", the mean alone"
    return Panel(title, caption.unit, across, marks)


def _profiles(result: "Result", captions: Captions, names: list[str], *, are_named: bool) -> list[Panel]:
    """A panel for each part among these signals, with a bar for each place. The other signals are listed."""
    located = {
        name: own for name, own in place_parts(captions.compiled.plant).items() if name in result.final
    }
    measured = measured_signals(captions.compiled)

    def of_part(part: str) -> dict[str, str]:
        return {name: place for name, (place, own) in located.items() if own == part}

    def shows(name: str) -> float:
        return movement(np.array([result.final[own] for own in of_part(located[name][1])]))

    drawn = [measured.get(name, name) for name in names]
    if not are_named:
        names = [name for name in result.final if kind_of(captions.compiled.plant, name) != "signal"][
            :MOST_LISTED
        ]
        declared = declared_signals(captions.compiled, as_read=False)
        firsts = {located[name][1]: name for name in reversed(declared) if name in located}
        choice = {name: why for name, why in declared.items() if name in firsts.values()}
        drawn = choose_panels(choice, shows, MOST_PROFILES)
    parts = dict.fromkeys(located[name][1] for name in drawn if name in located)
    panels = [_profile(result, captions, part, of_part(part)) for part in parts]
    listed = [
        (captions.signal(name), result.final.get(name, np.nan)) for name in names if name not in located
    ]
    if listed:
        lines = [f"{caption.label}: {raised(caption.spell(value))}" for caption, value in listed]
        panels.append(
            Panel("Other signals" if are_named else "Sensors and actuators", "", "", [Listing(lines)])
        )
    return panels


def _profile(result: "Result", captions: Captions, part: str, places: dict[str, str]) -> Panel:
    """All bars are in the unit of the first."""
    caption = captions.signal(next(iter(places)))
    heights = [caption.value(result.final[name]) for name in places]
    levels = [result.quantiles[name] for name in places if name in result.quantiles]
    ranges = [(caption.value(own["p05"]), caption.value(own["p95"])) for own in levels]
    bars = Bars([captions.label(place) for place in places.values()], heights, ranges=ranges)
    return Panel(captions.part(part), caption.unit, "", [bars])
