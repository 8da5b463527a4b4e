"""Which signals get a panel: those that the user names, or else the declared ones that have most to show."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np

from twin.engine.system import Floats
from twin.files.errors import InputError, suggest
from twin.plant.loading import Plant
from twin.runs.results.captions import captions_of
from twin.runs.results.declared_signals import Interest, declared_signals
from twin.runs.results.highlights import highlights
from twin.world.compiled_plant import CompiledPlant

MOST_PANELS = 12
MOST_NAMED = 30
MOST_HINTED = 4
FEWEST_PANELS = 4
MORE_BANDS = 6  # beyond the highlights; each keeps a trace of every member
VISIBLE = 0.005  # of a signal's size; a smaller movement or difference is none
FEWEST_TO_MATCH = 20  # samples; of fewer, unrelated signals may look alike
SOLVER_NOISE = 1e-5
# How dear each further panel of a kind is, so that no kind crowds the others out.
_COST = {Interest.MEASURED: 1.5, Interest.COUNTED: 2.0, Interest.STATED: 3.0}


def named_signals(names: Sequence[str], known: Collection[str], plant: Plant | None = None) -> list[str]:
    for name in names:
        if name not in known:
            hint = _meant(name, known, plant) if plant else suggest(name, known)
            raise InputError(f'--signals: there is no signal "{name}" to draw.{hint}')
    if len(names) > MOST_NAMED:
        raise InputError(f"--signals: a figure has room for {MOST_NAMED}, not {len(names)}.")
    return list(dict.fromkeys(names))


def _meant(typed: str, known: Collection[str], plant: Plant) -> str:
    """A hint for one who has typed a word of a label, a panel's title or a tag in place of a name."""
    captions = captions_of(plant)
    main = [name for name in _ranked(declared_signals(captions.compiled, as_read=True)) if name in known]
    tags = {name: block.tag.address for name, block in plant.file.sensors.items() if block.tag}
    words = re.compile(rf"(?<!\w){re.escape(typed.partition(' (')[0])}(?!\w)", re.IGNORECASE)
    fitting = [
        captions.with_name(name)
        for name in dict.fromkeys([*main, *known])
        if words.search(f"{captions.label(name)} {tags.get(name, '')}")
    ]
    if fitting:
        return f" Give the name of one, such as: {'; '.join(fitting[:MOST_HINTED])}."
    return suggest(typed, known) or suggest(typed, main[:MOST_PANELS])


def movement(values: Floats) -> float:
    """The range of these values as a share of their size, or 0 if it would not show."""
    known = values[np.isfinite(values)]
    return _share(float(np.ptp(known)), known) if known.size else 0.0


def difference(courses: Sequence[Floats]) -> float:
    """How far runs of the same times lie apart, likewise. A brief peak counts for less than a lasting gap."""
    rows = np.array(courses)
    gaps = np.fmax.reduce(rows) - np.fmin.reduce(rows)
    gaps = gaps[np.isfinite(gaps)]
    return _share(float(np.sqrt(np.mean(gaps**2))), rows[np.isfinite(rows)]) if gaps.size else 0.0


def _share(gap: float, values: Floats) -> float:
    share = gap / float(np.abs(values).max()) if gap > SOLVER_NOISE else 0.0
    return share if share >= VISIBLE else 0.0


def without_echoes(
    declared: Mapping[str, Interest], course: Callable[[str], Floats], sure: Collection[str]
) -> dict[str, Interest]:
    """Less the signals that only repeat another on a new scale, as a volume does a level. The `sure` stay."""
    kept: dict[str, Floats] = {}
    for name in sorted(declared, key=lambda name: name not in sure):
        own = course(name)
        if name in sure or not any(_is_echo(own, other) for other in kept.values()):
            kept[name] = own
    return {name: interest for name, interest in declared.items() if name in kept}


def _is_echo(one: Floats, other: Floats) -> bool:
    if not (len(one) == len(other) >= FEWEST_TO_MATCH and movement(one) and movement(other)):
        return False
    return bool(np.corrcoef(one, other)[0, 1] > 1 - 1e-7)  # which allows for five digits


def choose_panels(
    declared: Mapping[str, Interest],
    shows: Callable[[str], float],
    most: int = MOST_PANELS,
    *,
    by_size: bool = False,
) -> list[str]:
    """`shows` is how much a signal has to show. It ranks them `by_size`, and else the file's order does."""
    sizes = {name: shows(name) for name in declared}
    largest_first = sorted(declared, key=lambda name: -sizes[name])
    telling = [name for name in (largest_first if by_size else declared) if sizes[name]]
    chosen = _ranked({name: declared[name] for name in telling})[:most]
    leaving = [name for name in largest_first if sizes[name] and declared[name] == Interest.LEAVING]
    chosen += leaving[: max(FEWEST_PANELS - len(chosen), 0)]
    # Where nothing moves, flat lines say just that.
    main = [name for name in _ranked(declared) if declared[name] < Interest.STATED]
    chosen = chosen or (main or list(declared))[:FEWEST_PANELS]
    return sorted(chosen, key=declared.__getitem__)


def banded_signals(compiled: CompiledPlant) -> list[str]:
    """Those of which an ensemble keeps the bands."""
    usual = highlights(compiled)
    more = [name for name in _ranked(declared_signals(compiled, as_read=True)) if name not in usual]
    return [*usual, *more[:MORE_BANDS]]


def _ranked(declared: Mapping[str, Interest]) -> list[str]:
    taken = Counter[Interest]()
    costs = {}
    for name, interest in declared.items():
        if interest != Interest.LEAVING:
            taken[interest] += 1
            costs[name] = taken[interest] * _COST.get(interest, 1.0), interest
    return sorted(costs, key=costs.__getitem__)
