"""A question about the future, and the bounds on its size."""

import math
from typing import Annotated, Any

from pydantic import Field, StrictBool, StrictInt

from twin.files.document import Document
from twin.files.errors import suggest
from twin.files.fields import Quantity, Span
from twin.files.schema import Block, validate
from twin.files.units import format_span
from twin.plant.schema.forecast import MOST_MEMBERS
from twin.runs.closed_loop import signal_names
from twin.world.compiled_plant import CompiledPlant

MOST_STEPS = 1_000_000  # members times ticks
MOST_POINTS = 100_000  # signals times rows
USUAL_ROWS = 96
Factor = Annotated[float, Field(ge=0, le=1000, strict=True)]


class Change(Block):
    """What is done to the plant at one time in a what-if."""

    at: Span = Field(0.0, description="From now, as in 6h")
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
        return not any((self.scenarios, self.set, self.scale, self.without, self.restore, self.control))


class WhatIf(Change):
    """A question about the future: its horizon, its changes and the form of its answer."""

    span: Span = Field(alias="for", gt=0, description="The horizon, as in 24h")
    changes: list[Change] = Field([], max_length=20, description="More changes, each with its own time")
    members: StrictInt | None = Field(None, ge=2, le=MOST_MEMBERS)
    every: Span | None = Field(None, gt=0, description="Between the points of the bands")
    mean_from: Span | None = Field(None, description="Means and KPIs count from here")
    signals: list[str] | None = Field(None, description="Those that get bands; all unless given")
    seed: StrictInt = Field(0, ge=0, lt=2**63)

    def in_order(self) -> list[Change]:
        return sorted((one for one in (self, *self.changes) if not one.is_empty), key=lambda one: one.at)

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
