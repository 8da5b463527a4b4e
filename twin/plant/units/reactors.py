"""A plant's SBRs: the names under which each is reported and stored, and which one a phase belongs to."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.files.errors import suggest
from twin.files.schema import Block, names_reached
from twin.plant.schema.control import Dose
from twin.plant.schema.file import PlantFile
from twin.plant.schema.units import Sbr
from twin.plant.units.sequence import REPORTED_CYCLE, REPORTED_PHASE, REPORTED_SINCE


class Reactor(NamedTuple):
    """One SBR of a plant."""

    name: str
    block: Sbr
    is_alone: bool  # the plant has no other
    varying: frozenset[int]  # the places of the phases whose length depends on the water

    def key(self, base: str) -> str:
        """Of a row, a tag or a report that each SBR has. That of a plant's only SBR does not name it."""
        return base if self.is_alone else f"{base}:{self.name}"

    def field(self, base: str) -> str:
        """Likewise, of a field in history."""
        return base if self.is_alone else f"{base}_{self.name}"

    @property
    def phase_key(self) -> str:
        return self.key(REPORTED_PHASE)

    @property
    def cycle_key(self) -> str:
        return self.key(REPORTED_CYCLE)

    @property
    def since_key(self) -> str:
        return self.key(REPORTED_SINCE)

    @property
    def reported(self) -> tuple[str, str, str]:
        return self.phase_key, self.cycle_key, self.since_key

    @property
    def period(self) -> str:
        """The name of its cycle among the periods of KPIs."""
        return self.key("cycle")


class PlacedPhase(NamedTuple):
    """A phase, with its SBR and its place in that one's cycle."""

    reactor: Reactor
    name: str
    place: int


class DosePhases(NamedTuple):
    """Where in its SBR's cycle a batch dose lies. The numbers are places of phases."""

    reactor: Reactor
    names: list[str]  # in which the pump may run
    first: int
    last: int
    sent_from: int
    counts_from: int

    @property
    def may_shift(self) -> bool:
        """Whether its phases come sooner or later, from one cycle to the next, on the clock of its start."""
        return any(self.counts_from <= place <= self.last for place in self.reactor.varying)


def find_reactors(file: PlantFile) -> dict[str, Reactor]:
    blocks = {name: unit for name, unit in file.units.items() if isinstance(unit, Sbr)}
    return {name: Reactor(name, sbr, len(blocks) == 1, _varying(file, sbr)) for name, sbr in blocks.items()}


def _varying(file: PlantFile, sbr: Sbr) -> frozenset[int]:
    watched = file.sensors.keys() | file.units.keys() | file.loops.keys()
    return frozenset(
        place
        for place, phase in enumerate(sbr.phases.values())
        if phase.ends
        or any(name.partition(".")[0] in watched for name in names_reached(phase.duration, file.signals))
    )


def keep_time(reactors: Mapping[str, Reactor]) -> bool:
    """Whether all have cycles of one fixed length, after which the plant can repeat itself."""
    lengths = {
        tuple(sorted(phase.duration.text for phase in reactor.block.phases.values()))
        for reactor in reactors.values()
    }
    return len(lengths) <= 1 and not any(reactor.varying for reactor in reactors.values())


def find_phase(
    reactors: Mapping[str, Reactor], written: str, block: Block, key: str, within: Reactor | None = None
) -> PlacedPhase:
    """`written` is PHASE or SBR.PHASE, at this key of the block. It may have to lie `within` one SBR."""
    if not reactors:
        raise block.error(key, "the plant has no SBR, so it has no phases.")
    owner, _, name = written.rpartition(".")
    if owner and owner not in reactors:
        raise block.error(key, f'there is no SBR "{owner}".{suggest(owner, reactors)}')
    if owner and within and owner != within.name:
        raise block.error(key, f"{written} is no phase of {within.name}, and a dose belongs to one SBR.")
    candidates = [reactors[owner]] if owner else [within] if within else list(reactors.values())
    found = [reactor for reactor in candidates if name in reactor.block.phases]
    if not found:
        phases = {phase: None for reactor in candidates for phase in reactor.block.phases}
        raise block.error(key, f'there is no phase "{name}".{suggest(name, phases)}')
    if found[1:]:
        choices = " or ".join(f'"{reactor.name}.{name}"' for reactor in found)
        raise block.error(key, f'several SBRs have a phase "{name}". Write {choices}.')
    return PlacedPhase(found[0], name, list(found[0].block.phases).index(name))


def find_dose_phases(file: PlantFile, reactors: Mapping[str, Reactor], dose: Dose) -> DosePhases:
    """The first of its `phases` says which SBR a dose belongs to."""
    reactor = find_phase(reactors, dose.phases[0], dose, "phases").reactor
    phases = [find_phase(reactors, name, dose, "phases", reactor) for name in dose.phases]
    places = [phase.place for phase in phases]
    sent_from, counts_from = (
        find_phase(reactors, name, dose, key, reactor).place if name else 0
        for key, name in (("at", dose.at), ("start_from", dose.start_from))
    )
    if counts_from > min(places):
        raise dose.error("start_from", "comes after the first phase in which the pump may run.")
    if not dose.at and (dose.start_from or reactor.varying):
        sent_from = _decided_at(file, reactors, dose, reactor, min(places))
    names = [phase.name for phase in phases]
    return DosePhases(reactor, names, min(places), max(places), sent_from, counts_from)


def _decided_at(
    file: PlantFile, reactors: Mapping[str, Reactor], dose: Dose, own: Reactor, first: int
) -> int:
    """The last phase up to the `first` in which a controller works on the request.

    Sent before that, the request would be the one of the cycle before.
    """
    read = names_reached(dose.request, file.controllers, file.signals)
    blocks = (block for name, block in file.controllers.items() if name in read)
    phases = (find_phase(reactors, block.at, block, "at") for block in blocks if block.at)
    return max((one.place for one in phases if one.reactor is own and one.place <= first), default=0)
