"""A question about the future, and the bounds on its size."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, StrictInt

from twin.files.document import Document
from twin.files.errors import InputError, suggest
from twin.files.fields import Quantity, Span
from twin.files.schema import Block, validate
from twin.files.times import iso, parse_time, to_the_minute
from twin.files.units import DAY, format_span
from twin.plant.schema.file import PlantFile
from twin.plant.schema.forecast import MOST_MEMBERS
from twin.runs.closed_loop import signal_names
from twin.world.compiled_plant import CompiledPlant

MOST_STEPS = 1_000_000  # members times ticks
MOST_POINTS = 100_000  # signals times rows
USUAL_ROWS = 96
_TOO_LATE = "A change begins after the forecast has ended. Look further ahead, or let it begin sooner."
Factor = Annotated[float, Field(ge=0, le=1000, strict=True)]


class Change(Block):
    """What is done to the plant at one time in a what-if."""

    at: Span = Field(0.0, description="From now, as in 6h")
    lasts: Span | None = Field(
        None, gt=0, description="After this, all is as before. To the end unless given"
    )
    begins: str | None = Field(
        None, alias="from", description="In place of `at`: a time on the plant's clock"
    )
    ends: str | None = Field(None, alias="until", description="In place of `lasts`, likewise")
    question: str | None = Field(None, description="One of the plant file's ready questions")
    fields: dict[str, Quantity] = Field({}, max_length=20, description="Of that question")
    scenarios: list[str] = Field([], max_length=8, description="The plant file's own, in order")
    set: dict[str, Quantity] = Field(
        {}, max_length=50, description="Parameters, setpoints to hold, and a sensor's offset, scale or frozen"
    )
    scale: dict[str, Factor] = Field({}, max_length=50, description="Factors on parameters")
    without: list[str] = Field([], max_length=50, description="Sensors and actuators to take out")
    restore: list[str] = Field([], max_length=50, description="Sensors and actuators to put back")
    control: StrictBool = Field(False, description="As if the twin were in control")

    @property
    def is_empty(self) -> bool:
        asked = self.question, self.fields, self.scenarios, self.set, self.scale, self.without, self.restore
        return not (any(asked) or self.control)

    @property
    def place(self) -> str:
        """Sorts the changes as the request has them."""
        return f"{self._place[1][-1]:>4}" if self._place and self._place[1] else ""

    def timed(self, now: float, file: PlantFile) -> Self:
        """With `at` and `lasts` worked out, for a forecast that starts at `now` in epoch seconds."""
        for span, time, key in (("at", self.begins, "from"), ("lasts", self.ends, "until")):
            if time and span in self.model_fields_set:
                raise self.error(key, f'give either "{span}" or "{key}".')
        begins = (parse_time(self.begins, file.timezone, "From") - now) / DAY if self.begins else self.at
        question = file.forecast.questions.get(self.question or "")
        lasts = self.lasts or (question.lasts if question else None)
        ends = (
            (parse_time(self.ends, file.timezone, "Until") - now) / DAY
            if self.ends
            else lasts and begins + lasts
        )
        if ends is not None and ends <= max(begins, 0):
            end = to_the_minute(iso(now + ends * DAY, file.timezone))
            raise InputError(
                f"A change ends at {end}, {'before it begins' if ends <= begins else 'which is past'}."
            )
        at = max(begins, 0)
        return self.model_copy(update={"at": at, "lasts": ends and ends - at})


class WhatIf(Change):
    """A question about the future: its horizon, its changes and the form of its answer."""

    span: Span = Field(alias="for", gt=0, description="The horizon, as in 24h")
    changes: list[Change] = Field([], max_length=20, description="More changes, each with its own time")
    members: StrictInt | None = Field(None, ge=2, le=MOST_MEMBERS)
    every: Span | None = Field(None, gt=0, description="Between the points of the bands")
    mean_from: Span | None = Field(None, description="Means and KPIs count from here")
    signals: list[str] | None = Field(None, description="Those that get bands; all unless given")
    seed: StrictInt = Field(0, ge=0, lt=2**63)

    def in_order(self, now: float, file: PlantFile) -> list[Change]:
        """Each with `at` and `lasts` worked out. `now` is in epoch seconds."""
        changes = [one.timed(now, file) for one in (self, *self.changes) if not one.is_empty]
        if any(one.at >= self.span for one in changes):
            raise InputError(_TOO_LATE)
        return sorted(changes, key=lambda one: one.at)

    def size(self, compiled: CompiledPlant) -> tuple[int, int, int]:
        """Members, ticks, and ticks between two points of a band."""
        file = compiled.plant.file
        ticks = max(math.ceil(self.span / file.tick - 1e-6), 1)
        stride = round(self.every / file.tick) if self.every else math.ceil(ticks / USUAL_ROWS)
        return self.members or file.forecast.members, ticks, max(stride, 1)


def read_what_if(data: Any, compiled: CompiledPlant) -> WhatIf:
    """Refuses whatever can be refused without running anything."""
    question = validate(WhatIf, Document(data, {(): "request"}))
    if question.span > (longest := compiled.plant.file.forecast.longest) + 1e-9:
        raise question.error("for", f"the limit is {format_span(longest)} (forecast.longest).")
    for change in (question, *question.changes):
        if change.at >= question.span:
            raise change.error("at", "must come before the end of the forecast.")
    if (question.mean_from or 0) >= question.span:
        raise question.error("mean_from", "must come before the end of the forecast.")
    names = signal_names(compiled)
    for name in question.signals or ():
        if name not in names:
            raise question.error("signals", f'there is no signal "{name}".{suggest(name, names)}')
    members, ticks, stride = question.size(compiled)
    if members * ticks > MOST_STEPS:
        problem = f"{members} members for {ticks:,} ticks make {members * ticks:,} steps"
        raise question.error("for", f"{problem}; the limit is {MOST_STEPS:,}. Ask for fewer members.")
    points = (ticks // stride + 2) * len(names if question.signals is None else question.signals)
    if question.every and points > MOST_POINTS:
        problem = f"the bands would have {points:,} points; the limit is {MOST_POINTS:,}."
        raise question.error("every", f'{problem} Make it longer, or name some "signals".')
    return question
