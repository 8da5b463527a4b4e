"""Keeps a person's word on a constant above what the default filter has made of it."""

from collections.abc import Mapping, Sequence

from twin.world.model_state import ModelState


class StatedConstants:
    """The values that were last given for the constants which the filter estimates without being asked.

    Nobody chose to hand these over, so a new value, in a running twin or over a restart, must take effect.
    """

    def __init__(self, values: Mapping[str, float]) -> None:
        self._stated = dict(values)
        self._estimated = dict(values)  # as the filter left them in the model

    def note_estimates(self, model: ModelState) -> None:
        self._estimated = model.values(self._stated)

    def take_new_values(self, model: ModelState, members: ModelState) -> None:
        """Centre the members on each value that someone else has written to the model."""
        for name, value in model.values(self._stated).items():
            if value != self._estimated[name]:
                self._stated[name] = value
                self._estimated[name] = value
                mean = members[name].mean()
                members[name] = members[name] * value / mean if mean > 0 else value

    def stated(self, name: str, otherwise: float) -> float:
        return self._stated.get(name, otherwise)

    def for_checkpoint(self) -> dict[str, list[float]]:
        return {f"{name}.stated": [value] for name, value in self._stated.items()}

    def outdated(self, saved: Mapping[str, Sequence[float]]) -> set[str]:
        """The constants whose saved members were learned from another value."""
        return {
            name for name, value in self._stated.items() if list(saved.get(f"{name}.stated", ())) != [value]
        }
