"""Draws the two figures of the trickling filter for the manual: python -m scripts.plot_trickling_filter"""

from pathlib import Path

from tests.validation import wik
from twin.cli.plots import COLOURS, label, panels

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
FIGURES = {
    "pulse": ("A pulse of 3.91 g of lithium", wik.PULSE, wik.pulse),
    "step": ("A step from low to high load", wik.STEP, wik.step),
}
UNITS = {"Li": "g/m3", "ALK": "mol/m3"}

for name, (title, measured, run) in FIGURES.items():
    simulated = run().loc[: measured.index[-1]]
    count = len(measured.columns)
    with panels(PICTURES / f"trickling-filter-{name}.png", count, title, columns=min(count, 2)) as grid:
        for axes, part in zip(grid, measured.columns, strict=True):
            axes.plot(simulated[part], color=COLOURS["signal"], label="simulated")
            axes.plot(measured[part], "o", color=COLOURS["sensor"], ms=3, label="measured (Wik 1998)")
            heading = f"Outlet {part}, RMSE {wik.rmse(simulated, measured[part]):.2g}"
            label(axes, heading, UNITS.get(part, "g N/m3"), "Time, s")
        grid[0].legend(frameon=False)
