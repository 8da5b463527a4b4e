"""The edits of a plant file that do not act, because an operator's value or the filter's estimate wins."""

from collections.abc import Collection

from twin.live.editing.parameter_changes import ParameterChange
from twin.live.keeping.operator_record import OperatorRecord
from twin.live.keeping.overrides import is_left_to_filter, unfit_overrides
from twin.live.keeping.stops import STOP_PARAMETERS
from twin.world.compiled_plant import CompiledPlant


def overruled(record: OperatorRecord, compiled: CompiledPlant) -> dict[str, str]:
    """By parameter or actuator: what runs in the place of this plant file's word, as half a sentence."""
    dropped = unfit_overrides(record, compiled)
    found = {
        name: "the filter's estimate runs instead, and goes on from where it is"
        for name in compiled.plant.parameters
        if is_left_to_filter(compiled.plant, name)
    }
    for name, value in record.parameters.items():
        if name not in dropped and value != compiled.plant.parameters[name].value:
            kept = compiled.describe(name).spell(value)
            found[name] = f"the value that an operator has set stays, {kept}, until it is reset"
    for name, value in record.manual.items():
        if name not in dropped:
            kept = compiled.describe(name).spell(value)
            found[name] = f"the value that an operator has set by hand stays, {kept}, until it is ended"
    return found


def with_outcome(change: ParameterChange, winners: dict[str, str]) -> str:
    """The change in words, with no full stop. `winners` are those of `overruled`."""
    winner = winners.get(change.name)
    return f"{change.text}, but this edit does not act: {winner}" if winner else change.text


def standing_remarks(
    record: OperatorRecord, compiled: CompiledPlant, leaving_out: Collection[str] = ()
) -> list[str]:
    """Where operators' values run in the place of this plant file's, edited or not, a stop aside."""
    stop = STOP_PARAMETERS if record.moments else ()
    return [
        f"{compiled.describe(name).label} does not follow the plant file: {winner}."
        for name, winner in overruled(record, compiled).items()
        if name not in leaving_out
        if name in record.manual or (name in record.parameters and name not in stop)
    ]


def remarks_at_start(
    record: OperatorRecord, compiled: CompiledPlant, changes: list[ParameterChange], *, resumes: bool
) -> list[str]:
    """The edits since the last run that do not act. A filter that `resumes` nothing starts from the file."""
    winners = overruled(record, compiled)
    lost = [one for one in changes if one.name in winners and (resumes or one.name in record.parameters)]
    edits = [f"{with_outcome(change, winners)}." for change in lost]
    return edits + standing_remarks(record, compiled, leaving_out={change.name for change in lost})
