"""Alarms, and what an operator may do from the console."""

from contextlib import suppress
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, model_validator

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

    signal: str  # a sensor, one of the model's signals, or a KPI
    above: Quantity | None = None
    below: Quantity | None = None
    deadband: Quantity = Amount(0)
    delay: Span = 0.0
    during: PhaseName | None = None  # a phase of the SBR; in the others the alarm stays as it is
    priority: Priority = "medium"
    advice: str

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise ValueError('give either "above" or "below".')
        return self


class Console(Block):
    """What an operator may do from the console, and where alarms are sent."""

    highest_mode: Mode = "advise"
    knobs: list[Name] | None = None  # the parameters that an operator may set; unless given, the plant's own
    webhook: Annotated[str, AfterValidator(check_webhook)] | None = None
    webhook_env: str | None = None  # for a URL that holds a secret
    webhook_ca_certificate: str | None = None  # PEM, of a private certificate authority
