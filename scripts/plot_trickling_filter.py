"""Draws the two figures of the trickling filter in docs/: python -m scripts.plot_trickling_filter"""

from pathlib import Path

from tests.validation import wik
from twin.plots.marks import Curve, Dots
from twin.plots.sketch import Panel, Sketch, save_figure

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
FIGURES = {
    "pulse": ("A pulse of 3.91 g of lithium", wik.PULSE, wik.pulse),
    "step": ("A step from low to high load", wik.STEP, wik.step),
}
UNITS = {"Li": "g/m3", "ALK": "mol/m3"}

for name, (title, measured, run) in FIGURES.items():
    simulated = run().loc[: measured.index[-1]]
    panels = []
    for part in measured.columns:
        marks = [
            Curve(simulated.index, simulated[part], name="simulated"),
            Dots(measured.index, measured[part], name="measured (Wik 1998)", marker="o", size=3),
        ]
        heading = f"Outlet {part}, RMSE {wik.rmse(simulated, measured[part]):.2g}"
        panels.append(Panel(heading, UNITS.get(part, "g N/m3"), "Time, s", marks))
    save_figure(Sketch(title, panels, columns=2).draw(), PICTURES / f"trickling-filter-{name}.png")
