"""Alarms, and what an operator may do from the console."""

from contextlib import suppress
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, model_validator

from twin.files.descriptions import Labelled
from twin.files.fields import Amount, Name, PhaseName, Quantity, Span
from twin.files.schema import Block
from twin.plant.schema.control import Mode

Priority = Literal["low", "medium", "high"]


def check_webhook(url: str) -> str:
    with suppress(ValueError):  # its message would quote a part of the URL
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and not parts.username and parts.port != 0:
            return url
    raise ValueError("expected a URL like https://host/path, without a login.")


class LimitAlarm(Labelled):
    """An alarm on a signal that passes a limit."""

    signal: str
    """A sensor, one of the model's signals, or a KPI."""
    above: Quantity | None = None
    """An upper limit."""
    below: Quantity | None = None
    """Or a lower one."""
    deadband: Quantity = Amount(0)
    """How far the value must come back for the alarm to clear."""
    delay: Span = 0.0
    """How long the limit must be broken, in plant time."""
    during: PhaseName | None = None
    """A phase of the SBR. In the others, the alarm stays as it is."""
    priority: Priority = "medium"
    """Medium and high ones call out."""
    advice: str
    """What the operator should do."""

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise ValueError('give either "above" or "below".')
        return self


class Console(Block):
    """What an operator may do from the console, and where alarms are sent."""

    highest_mode: Mode = "advise"
    """The highest mode that an operator may choose."""
    knobs: list[Name] | None = None
    """The parameters that operators may change; the plant's own that have a range, unless given."""
    results: list[Name] | None = Field(None, max_length=6)
    """Up to six KPIs that head the overview; the first four unless given."""
    webhook: Annotated[str, AfterValidator(check_webhook)] | None = None
    """A URL that gets each alarm as a JSON POST."""
    webhook_env: str | None = None
    """Or an environment variable with that URL, if it holds a secret."""
    webhook_ca_certificate: str | None = None
    """The PEM file of a private certificate authority."""
