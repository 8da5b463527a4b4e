"""The checks of a name or a value that several kinds of order share."""

from collections.abc import Collection

from twin.files.descriptions import Description
from twin.files.errors import InputError, RunError, suggest
from twin.live.keeping.overrides import objection
from twin.live.running_twin import RunningTwin


def require_known(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f'"{name}" is no {kind}.{suggest(name, known)}')


def require_allowed(description: Description, value: float) -> None:
    if problem := objection(description, value):
        raise InputError(problem)


def with_warning(done: str, description: Description, value: float) -> str:
    return f"{done} {description.outside(value) or ''}".rstrip()


def run_on(twin: RunningTwin, values: dict[str, float]) -> None:
    """Starting a model on the new values refuses those that make no sense."""
    try:
        twin.compiled.start(1, "cvodes", twin.live_model.parameters | values, is_plant=False)
    except RunError as error:
        raise InputError(f"With this value, {error}") from None
    twin.live_model.set_parameters(values)
