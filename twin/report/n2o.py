"""N2O: what was measured, what the model filled in, and what only the model gives."""

import ast

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import suggest
from twin.files.units import parse_unit, reporting_unit
from twin.plant.kpis import N2O_GWP
from twin.plant.loading import Plant
from twin.report.figure import Figure
from twin.report.growth import growth
from twin.report.stripping import Meter
from twin.report.tally import Tally
from twin.report.ticks import Flags, Ticks
from twin.runs.results.captions import Captions

N2O_PER_N = 44 / 28
FACTOR = "emission_factor_percent"
PARTS = {"measured": "Measured", "gap_filled": "Gap-filled", "modelled": "Modelled"}


class Emissions:
    """Works out a report's figures of N2O."""

    def __init__(self, plant: Plant) -> None:
        block = plant.file.report
        self._emission = _mass_flow(plant, "n2o_emission", "n2o_emission")
        self._load = _mass_flow(plant, "nitrogen_load", "n_in")
        self._meter = Meter(plant, block.n2o_measured) if block.n2o_measured else None
        self._gwp = plant.parameters["n2o_gwp"].value if "n2o_gwp" in plant.parameters else N2O_GWP
        totals = (
            name for name, kpi in plant.file.kpis.items() if kpi.value.text == f"total({self._emission})"
        )
        self.total_kpi = next(totals, None)
        ratio = f"total({self._emission}) / total({self._load})"
        # The KPIs that are the model's own figure for the emission factor.
        self.factor_kpis = [
            name for name, kpi in plant.file.kpis.items() if ast.unparse(kpi.value.tree) == ratio
        ]

    def figures(self, tally: Tally) -> list[Figure]:
        if not (self._emission or self._meter):
            return []
        ticks = tally.ticks
        amount, doubt, is_read = self._emitted(ticks)
        shares = {
            "measured": is_read,
            "gap_filled": ~is_read & bool(self._meter),
            "modelled": ~is_read & (not self._meter),
        }
        basis = "readings, gaps from the model" if self._meter else "model"

        def with_doubt(name: str, title: str, unit: str, factor: float | Floats) -> list[Figure]:
            value = np.where(factor, amount * factor, 0)
            spread = tally.sum(np.where(value > 0, doubt * factor, 0), complete=True)
            return [
                Figure("N2O", name, title, unit, tally.sum(value)),
                Figure("N2O", f"{name}_uncertainty", "±", unit, spread),
            ]

        figures = []
        for part, share in shares.items():
            figures += with_doubt(f"n2o_{part}_kg", PARTS[part], "kg N2O", share * N2O_PER_N)
        total = with_doubt("n2o_kg", "N2O in all", "kg N2O", N2O_PER_N)
        total[0].tried(basis)
        figures += [*total, Figure("N2O", "n2o_n_kg", "As nitrogen", "kg N", tally.sum(amount))]
        figures += with_doubt("co2e_kg", "As CO2e", "kg CO2e", N2O_PER_N * self._gwp)
        if self._load:
            load = tally.sum(_estimate(ticks, self._load)[0][:-1] * ticks.days / 1000)
            factor = Figure("N2O", FACTOR, "Emission factor", "%", tally.sum(100 * amount), load)
            figures += [Figure("N2O", "nitrogen_load_kg", "Nitrogen load", "kg N", load), factor]
        return figures

    def method(self, captions: Captions) -> list[str]:
        def quoted(name: str) -> str:
            return f"“{captions.label(name)}”"

        lines = []
        if meter := self._meter:
            block = meter.block
            volume = (
                f"the volume from the sensor {quoted(block.level)}" if block.level else "the tank's volume"
            )
            lines += [
                f"Measured N2O is {meter.ratio:g} × kLa × dissolved N2O × volume while the air is on, "
                f"from the sensors {quoted(block.probe)} and {quoted(block.kla)} and {volume}, where all are "
                "good. Between two readings the dissolved N2O follows the curve of stripping. A reading "
                "below detection counts as half the limit. The uncertainty is the plant file's "
                f"{100 * meter.uncertainty:g} %, plus that half limit, and does not shrink with time.",
                "Gap-filled N2O is the tracked model's, where one of those readings was not good."
                if self._emission
                else "The plant file names no modelled emission, so gaps in those readings are not filled.",
            ]
        elif self._emission:
            lines.append("The plant file names no sensors to measure N2O with, so all of it is modelled.")
        if self._emission:
            how = (
                "is integrated by the model"
                if self.total_kpi
                else "is sampled at the ticks, and can miss a spike"
            )
            lines.append(
                f"The model's emission, {quoted(self._emission)}, {how}. Its uncertainty is two standard "
                "deviations of the filter's ensemble, and leaves out errors in the model's structure. "
                "Uncertainties are added, as if all erred the same way."
            )
        if lines:
            lines.append(
                f"A kilogram of N2O-N is 44/28 kg of N2O, whose warming potential is taken as {self._gwp:g}. "
                "N2O that leaves dissolved in the water is not counted."
            )
        if lines and self._load:
            lines.append(
                f"The emission factor is N2O-N over the model's nitrogen load, {quoted(self._load)}."
            )
            lines += [
                f"The KPI “{captions.kpi(name).label}” is the same factor by the model alone, so it is in "
                "the CSV and not among the KPIs here."
                for name in self.factor_kpis
            ]
        return lines

    def _emitted(self, ticks: Ticks) -> tuple[Floats, Floats, Flags]:
        """Kilograms of N in each interval, their uncertainty, and whether readings gave them."""
        read, read_doubt = self._meter.stripped(ticks) if self._meter else (ticks.days * np.nan,) * 2
        model, model_doubt = self._modelled(ticks)
        is_read = np.isfinite(read)
        return (
            np.where(is_read, read, model) / 1000,
            np.where(is_read, read_doubt, model_doubt) / 1000,
            is_read,
        )

    def _modelled(self, ticks: Ticks) -> tuple[Floats, Floats]:
        """Grams of N in each interval, and their uncertainty."""
        if not self._emission:
            return ticks.days * np.nan, ticks.days * np.nan
        rate, deviation = ((own[1:] + own[:-1]) / 2 for own in _estimate(ticks, self._emission))
        amount = rate * ticks.days
        if self.total_kpi:
            amount = growth(ticks, self.total_kpi) * ticks.plant.file.kpis[self.total_kpi].unit.scale
        return amount, 2 * amount * np.divide(deviation, rate, out=deviation * 0, where=rate > 0)


def _estimate(ticks: Ticks, signal: str) -> list[Floats]:
    """The value and its standard deviation at each tick, in g/d."""
    scale = reporting_unit(ticks.plant.file.signals[signal].unit).scale
    return [own * scale for own in ticks.series("estimate", signal, "sd")]


def _mass_flow(plant: Plant, key: str, usual: str) -> str | None:
    block = plant.file.report
    signals = plant.file.signals
    given: str | None = getattr(block, key)
    name = given or usual
    if name in signals and signals[name].unit.dimension == parse_unit("g/d").dimension:
        return name
    if given and name in signals:
        raise block.error(key, f"the signal {name} needs a unit such as kg N/d.")
    if given:
        raise block.error(key, f'there is no signal "{name}".{suggest(name, signals)}')
    return None
