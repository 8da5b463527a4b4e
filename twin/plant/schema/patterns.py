"""Daily and weekly patterns."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from twin.files.descriptions import Labelled
from twin.files.expressions import constant
from twin.files.fields import Formula, Name, Span, Time, UnitName, Volume, describe
from twin.files.units import PLAIN

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _to_day_of_week(value: Any) -> float:
    """Days since Monday 00:00."""
    found = re.fullmatch(r"([a-z]+) +([01]?\d|2[0-3]):([0-5]\d)", str(value).strip().lower())
    if not found or found[1] not in _DAYS:
        raise ValueError(f'expected a day and a time, such as "Saturday 04:00", not {describe(value)}.')
    return _DAYS.index(found[1]) + (int(found[2]) + int(found[3]) / 60) / 24


DayOfWeek = Annotated[float, BeforeValidator(_to_day_of_week), WithJsonSchema({"type": "string"})]
_COUNT_OR_FALSE = WithJsonSchema({"type": ["integer", "boolean"]})


class Pattern(Labelled):
    """A value that repeats by the day and the week, and that can be learned from a sensor."""

    unit: UnitName = PLAIN
    """Of the pattern, and of bare numbers here."""
    mean: Formula
    """Its mean at the start."""
    harmonics: int = Field(4, ge=0, le=12)
    """The number of daily waves, of 1, 2, … cycles a day."""
    weekend_harmonics: Annotated[int, _COUNT_OR_FALSE] = Field(2, ge=0, le=12)
    """The weekend's own waves, which come with a constant. 0 gives no weekend."""
    weekend: tuple[DayOfWeek, DayOfWeek] = (5 + 4 / 24, 4 / 24)
    """When those act; `[Saturday 04:00, Monday 04:00]` unless given."""
    coefficients: list[Formula] = []
    """At the start: cosine and sine of each daily wave, then the weekend's constant and waves. The rest are
    0."""
    decay: Time = constant(3 / 24)
    """The time constant with which a disturbance dies away."""
    learns_from: Name | None = None
    """A sensor that measures the pattern itself."""
    remembers: Span = Field(7.0, gt=0)
    """About how long a lasting change takes to become part of the pattern."""
    volume: Volume | None = None
    """For a flow. `NAME.time_to_volume` is then the time in which it will deliver this volume."""

    @property
    def terms(self) -> int:
        """The mean, a cosine and a sine for each harmonic, and then the same for the weekend."""
        return 1 + 2 * self.harmonics + (1 + 2 * self.weekend_harmonics if self.weekend_harmonics else 0)

    @model_validator(mode="after")
    def _fits_its_terms(self) -> Self:
        if len(self.coefficients) >= self.terms:
            raise ValueError(
                f'"coefficients" has {len(self.coefficients)} values, '
                f"but these harmonics take {self.terms - 1} besides the mean."
            )
        if self.weekend[0] == self.weekend[1]:
            raise ValueError('the "weekend" has no length. For none, set "weekend_harmonics" to 0.')
        return self
