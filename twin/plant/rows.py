"""The kinds of row. A row is one number that each member carries, such as a concentration or a counter.

A row says what it is where it is made. Its name is only a key, in which a user's names appear and under which
checkpoints store it, so nothing may be read from its spelling.
"""

from dataclasses import dataclass

Owner = tuple[str, str]  # a section of the plant file and a name in it, as in ("units", "reactor")


@dataclass(frozen=True)
class KpiRows:
    """The rows of one KPI, by which it is resumed or begun anew."""

    needs: frozenset[str]  # it can go on from a checkpoint that has all of these
    own: tuple[str, ...]  # to be reset when it begins anew
    late: str  # the flag that it began after its period did


@dataclass(frozen=True)
class RowKind:
    """What a row is, and so what restarts, forecasts, the filter and the steady-state search do with it."""

    is_saved: bool = True  # a checkpoint keeps it, and a restart takes it back
    restarts: bool = False  # returns to its initial value at time zero
    resets_on_fork: bool = False  # tells of the past, so a forecast begins it anew
    substance: str | None = None  # it is a concentration of this, which the filter can estimate
    period: str | None = None  # belongs to the "cycle", "day" or "run" that is under way
    cycle_of: str | None = None  # the SBR, if that period is a cycle
    kpi: KpiRows | None = None  # it holds the checksum of this KPI's formula
    is_kpi_result: bool = False  # tells of periods that have ended
    is_amount: bool = False  # of a controller's memory: a quantity, and no flag or count
    lowest_flow_of: str | None = None  # the stream of which it keeps the least flow
    owner: Owner | None = None  # the part that declared it; the graph fills this in


ORDINARY = RowKind()
GIVEN = RowKind(is_saved=False)  # set from outside at each start, as a parameter is
RESTARTING = RowKind(restarts=True)
AMOUNT = RowKind(is_amount=True)
