"""What the limits of forecasts, searches and reports have in common."""

from typing import Self

from pydantic import model_validator

from twin.files.descriptions import Labelled


class Bounded(Labelled):
    """A block that needs `at_least`, `at_most` or both. Each kind says itself how those are written."""

    @model_validator(mode="after")
    def _has_a_bound(self) -> Self:
        if not any(getattr(self, key) for key in ("at_least", "at_most")):
            raise ValueError('give "at_least", "at_most" or both.')
        return self
