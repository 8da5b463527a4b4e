"""How the twin keeps its model in step with the plant."""

from pydantic import Field

from twin.files.descriptions import Labelled
from twin.files.fields import Amount, Name, Quantity, Span
from twin.files.schema import Block

HOUR = 1 / 24


class Unknown(Block):
    """Something that the filter estimates. A deviation in % is relative, and any other is absolute."""

    spread: Quantity = Amount(0)  # standard deviation at the start
    walk: Quantity = Amount(0)  # standard deviation of its random change over `per`
    per: Span = Field(1.0, gt=0)
    fades_below: Quantity | None = None  # an absolute walk shrinks toward zero under this level
    report_change: Quantity | None = None  # from its first value, which raises an event


class SensorTrust(Block):
    """How far a sensor is believed."""

    assimilate: bool = True
    doubt: bool = True  # whether control steps down when its readings are in doubt
    model_error: Quantity | None = None  # share of a reading that the model cannot be expected to match
    frozen_after: Span = 0.5 * HOUR  # 0 turns the test off
    offset: Unknown | None = None
    drift_limit: Quantity | None = None  # of the estimated offset
    believe_high: bool | None = None  # never leave out a high reading; so for ammonium and N2O unless given
    estimate_within: Quantity | None = None  # control may run on an estimate whose deviation is below this


class LabSignal(Labelled):
    """A signal for which lab results can be entered."""

    noise: Quantity
    composite: Span = Field(0.0, ge=0, le=7)  # over which a sample is gathered, up to its collection
    column: str | None = None  # of a recording; the signal's name unless given
    collected_after: Span = Field(0.0, ge=0, le=7)  # the time of a recording's row
    known_after: Span = Field(0.0, ge=0, le=7)  # its collection; a replay uses no result sooner


class Tracking(Block):
    """The filter that keeps the model in step with the plant."""

    members: int = Field(64, ge=0, le=2000)  # 0 turns the filter off
    model_error: Quantity = Amount(0.05)
    estimate: dict[str, Unknown] | None = None  # unless given: concentrations and kinetic constants
    sensors: dict[Name, SensorTrust] = {}
    lab: dict[str, LabSignal] = {}  # signals for which a lab result can be entered
    doubt: bool = True  # false turns it off for all sensors
    agree_for: Span = Field(4 * HOUR, gt=0)  # with the model, to end a doubt; on an SBR, at least a cycle
    lab_within: Span = Field(1.0, gt=0, le=7)
    horizons: list[Span] = Field(
        [HOUR, 6 * HOUR, 24 * HOUR], max_length=8
    )  # of the forecasts that are scored

    def oldest_sample(self, signal: str) -> float:
        """How long after its collection a sample can still be compared with the model."""
        return max(self.lab_within, self.lab[signal].known_after)

    def lab_window(self, signal: str) -> float:
        """How far back the gathering of such a sample began."""
        return self.oldest_sample(signal) + self.lab[signal].composite
