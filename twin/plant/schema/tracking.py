"""How the twin keeps its model in step with the plant."""

from pydantic import Field

from twin.files.descriptions import Labelled
from twin.files.fields import Amount, Name, Quantity, Span
from twin.files.schema import Block

HOUR = 1 / 24


class Unknown(Block):
    """Something that the filter estimates. A deviation in % is relative, and any other is absolute."""

    spread: Quantity = Amount(0)
    """The standard deviation at the start. In %, parameters and solids are corrected as logarithms."""
    walk: Quantity = Amount(0)
    """The standard deviation of its random change within `per`. It grows with the root of time."""
    per: Span = Field(1.0, gt=0)
    """The time for that change."""
    fades_below: Quantity | None = None
    """An absolute walk shrinks to zero under this level."""
    report_change: Quantity | None = None
    """An alarm comes when it has moved so far from the plant file's value."""


class SensorTrust(Block):
    """How far a sensor is believed."""

    assimilate: bool = True
    """Whether its readings correct the model."""
    doubt: bool = True
    """Whether it can be put in doubt."""
    model_error: Quantity | None = None
    """In place of that under `tracking`."""
    frozen_after: Span = 0.5 * HOUR
    """A noisy sensor that gives one number for so long, and for 6 samples, is frozen. 0 turns this off."""
    offset: Unknown | None = None
    """Lets the filter estimate its drift."""
    drift_limit: Quantity | None = None
    """The estimated offset at which it counts as drifting."""
    believe_high: bool | None = None
    """Whether a high reading in doubt is still acted on; for ammonium and N2O unless given."""
    estimate_within: Quantity | None = None
    """While it is out, controllers get the model's estimate if its standard deviation is under this."""


class LabSignal(Labelled):
    """A signal for which lab results can be entered."""

    noise: Quantity
    """The standard deviation of a result, absolute or in %."""
    composite: Span = Field(0.0, ge=0, le=7)
    """For how long a sample is gathered, up to its collection. 0 is a grab sample."""
    column: str | None = None
    """Its column in a recording; the signal's name unless given."""
    collected_after: Span = Field(0.0, ge=0, le=7)
    """From the time of a recording's row to the sample's collection."""
    known_after: Span = Field(0.0, ge=0, le=7)
    """From collection to the result. A replay uses it no sooner."""


class Tracking(Block):
    """The filter that keeps the model in step with the plant."""

    members: int = Field(64, ge=0, le=2000)
    """0 turns the filter off. Without `estimate`, the default is doubled where exact noise needs that."""
    model_error: Quantity = Amount(0.05)
    """The share of a reading that the model cannot be expected to match. It adds to the noise."""
    estimate: dict[str, Unknown] | None = None
    """Parameters, components, states such as `tank.S_NH`, and patterns. Only these are corrected."""
    sensors: dict[Name, SensorTrust] = {}
    """Settings for single sensors."""
    lab: dict[str, LabSignal] = {}
    """Signals for which lab results can be entered."""
    doubt: bool = True
    """Whether any sensor can be put in doubt."""
    agree_for: Span = Field(4 * HOUR, gt=0)
    """How long a sensor must agree with the model to end a doubt; on an SBR, at least a cycle."""
    lab_within: Span = Field(1.0, gt=0, le=7)
    """The age of the oldest sample that is taken, unless its `known_after` is longer."""
    horizons: list[Span] = Field([HOUR, 6 * HOUR, 24 * HOUR], max_length=8)
    """How far ahead the forecasts that are scored look."""

    def oldest_sample(self, signal: str) -> float:
        """How long after its collection a sample can still be compared with the model."""
        return max(self.lab_within, self.lab[signal].known_after)

    def lab_window(self, signal: str) -> float:
        """How far back the gathering of such a sample began."""
        return self.oldest_sample(signal) + self.lab[signal].composite
