"""The rows behind KPIs, which tell what the twin's model went through."""

from collections.abc import Mapping

from twin.plant.kpis import CORRECTING
from twin.world.layout import ArrayLayout
from twin.world.model_state import ModelState


def kpi_rows(layout: ArrayLayout) -> list[str]:
    return layout.rows_where(lambda kind: kind.period or kind.is_kpi_result)


def settle_corrected(state: ModelState) -> None:
    """Settle a state that was rewritten, so that `change()` does not take the jump for the plant's."""
    state[CORRECTING] = 1
    state.settle()
    state[CORRECTING] = 0


def begin_edited_kpis(state: ModelState, before: Mapping[str, float]) -> None:
    """After rows were taken over by name from `before`, start each KPI anew that is not what it was there."""
    layout = state.layout
    formulas = {name: kind.kpi for name, kind in layout.kinds.items() if kind.kpi}
    state.reset(formulas)
    for row, kpi in formulas.items():
        # A checkpoint of release 0.1.0 has no formulas. There, the names of the sums are all to go by.
        is_same = before.get(row, state[row][0]) == state[row][0]
        if not (is_same and before.keys() >= kpi.needs):
            state[kpi.late] = 1
            state.reset(kpi.own)
