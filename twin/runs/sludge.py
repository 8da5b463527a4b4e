"""Changes to a plant's sludge before a run: seeding it, and scaling it to a measurement."""

import logging
from collections.abc import Collection

import numpy as np

from twin.engine.system import Floats
from twin.files.descriptions import label_of
from twin.plant.lines import nearest_in_line
from twin.plant.schema.units import Settler, Vessel
from twin.runs.closed_loop import ClosedLoop
from twin.runs.results.captions import with_name

ABSENT = 1e-3  # g/m³
STORED = 0.1  # of a seed's biomass, in each of its stores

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
    """An organism comes with some of its stores, since it may be unable to grow without them."""
    for part, members in wanted.items():
        if not members.any():
            continue
        stores = _rows(closed_loop, closed_loop.compiled.plant.model.stores_of(part))
        for state in closed_loop.states:
            for row in _rows(closed_loop, [part]):
                state[row] = np.where(members, concentration, state[row])
            for row in stores:
                state[row] = np.maximum(state[row], members * STORED * concentration)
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
    """Whether there is a measurement. All solids of a line change by one factor, and keep their make-up."""
    plant = closed_loop.compiled.plant
    units = plant.file.units
    vessels = {name: unit for name, unit in units.items() if isinstance(unit, Vessel) and unit.measured}
    if not vessels:
        return False
    sources = {name: tuple(own) for name, own in nearest_in_line(units, vessels).items() if own}
    lines = dict.fromkeys(sources[name] for name in vessels)
    factors = {}
    for own in dict.fromkeys(sources.values()):
        modelled, measured = _modelled_and_measured(closed_loop, {name: vessels[name] for name in own})
        factors[own] = measured / modelled
        if plant.file.start == "steady" and own in lines:
            log.info(
                "Starting from the measured %.0f g/m3 of solids%s; "
                "at this wasting the model settles at %.0f g/m3.",
                measured.mean(),
                f" in {closed_loop.compiled.describe(own[0]).label}" if len(lines) > 1 else "",
                modelled.mean(),
            )
    solids = [part for part, component in plant.model.file.components.items() if component.particulate]
    solids += [unit.solids for unit in units.values() if isinstance(unit, Settler)]
    for state in closed_loop.states:
        for row in _rows(closed_loop, solids):
            _, unit = state.layout.kinds[row].owner or ("", "")
            if unit in sources:
                state[row] = state[row] * factors[sources[unit]]
        state.settle()
    return True


def _modelled_and_measured(closed_loop: ClosedLoop, vessels: dict[str, Vessel]) -> tuple[Floats, Floats]:
    """The mean solids of these vessels."""
    state = closed_loop.state
    signals = dict(zip(closed_loop.compiled.names["signals"], state.outputs["signals"], strict=True))
    pairs = [(name, solids) for name, unit in vessels.items() for solids in unit.measured]
    modelled = np.mean([signals[f"{name}.{solids}"] for name, solids in pairs], axis=0)
    measured = np.mean([state[f"{name}.measured_{solids}"] for name, solids in pairs], axis=0)
    if (modelled < ABSENT).any():
        problem = 'there is no sludge to scale. Write "start: steady", or give "initial" solids.'
        raise vessels[pairs[0][0]].error("measured", problem)
    return modelled, measured


def _rows(closed_loop: ClosedLoop, substances: Collection[str]) -> list[str]:
    return closed_loop.state.layout.rows_where(lambda kind: kind.substance in substances)
