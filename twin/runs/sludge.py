"""Changes to a plant's sludge before a run: seeding it, and scaling it to a measurement."""

import logging
from collections.abc import Collection

import numpy as np

from twin.files.descriptions import label_of
from twin.plant.schema.units import Settler, Vessel
from twin.runs.closed_loop import ClosedLoop
from twin.runs.results.captions import with_name

ABSENT = 1e-3  # g/m³

log = logging.getLogger(__name__)

Masks = dict[str, np.ndarray]  # a kind of biomass → which members


def absent_biomass(closed_loop: ClosedLoop) -> Masks:
    state = closed_loop.state
    absent = {}
    for part, component in closed_loop.compiled.plant.model.file.components.items():
        if component.biomass and (rows := _rows(closed_loop, [part])):
            absent[part] = np.max([state[row] for row in rows], axis=0) < ABSENT
    return absent


def seed(closed_loop: ClosedLoop, wanted: Masks, concentration: float) -> None:
    for part, members in wanted.items():
        if not members.any():
            continue
        for state in closed_loop.states:
            for row in _rows(closed_loop, [part]):
                state[row] = np.where(members, concentration, state[row])
            state.settle()


def warn_of_wash_out(closed_loop: ClosedLoop) -> None:
    components = closed_loop.compiled.plant.model.file.components
    for part, members in absent_biomass(closed_loop).items():
        if members.any():
            log.warning(
                "Wash-out: %s cannot live at these settings%s, even when seeded. "
                "The steady state is the one without it.",
                with_name(label_of(part, components[part]), part),
                f" in {members.sum()} of {members.size} members" if members.size > 1 else "",
            )


def scale_to_measured(closed_loop: ClosedLoop) -> bool:
    """Whether there is a measurement. All solids change by one factor, so the sludge keeps its make-up."""
    plant = closed_loop.compiled.plant
    state = closed_loop.state
    units = plant.file.units
    vessels = {name: unit for name, unit in units.items() if isinstance(unit, Vessel) and unit.measured}
    if not vessels:
        return False
    signals = dict(zip(closed_loop.compiled.names["signals"], state.outputs["signals"], strict=True))
    pairs = [(name, solids) for name, unit in vessels.items() for solids in unit.measured]
    modelled = np.mean([signals[f"{name}.{solids}"] for name, solids in pairs], axis=0)
    measured = np.mean([state[f"{name}.measured_{solids}"] for name, solids in pairs], axis=0)
    if (modelled < ABSENT).any():
        problem = 'there is no sludge to scale. Write "start: steady", or give "initial" solids.'
        raise vessels[pairs[0][0]].error("measured", problem)
    solids = [part for part, component in plant.model.file.components.items() if component.particulate]
    solids += [unit.solids for unit in units.values() if isinstance(unit, Settler)]
    for row in _rows(closed_loop, solids):
        for each in closed_loop.states:
            each[row] = each[row] * measured / modelled
    for each in closed_loop.states:
        each.settle()
    if plant.file.start == "steady":
        log.info(
            "Starting from the measured %.0f g/m3 of solids; at this wasting the model settles at %.0f g/m3.",
            measured.mean(),
            modelled.mean(),
        )
    return True


def _rows(closed_loop: ClosedLoop, substances: Collection[str]) -> list[str]:
    return closed_loop.state.layout.rows_where(lambda kind: kind.substance in substances)
