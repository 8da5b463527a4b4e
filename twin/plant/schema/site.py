"""What a live run connects to."""

from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from connectors.history import GrowthLimits
from twin.files.fields import Span
from twin.files.schema import Block
from twin.plant.schema.tags import Address

SECOND = 1 / 86400
Measurement = Literal["reading", "estimate", "setpoint", "kpi", "event"]


def _check_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone. Write it like Europe/Stockholm or UTC.') from None
    return name


TimeZone = Annotated[str, AfterValidator(_check_zone)]


class Login(Block):
    """A user, and where the password is found. A password is never part of the plant file."""

    user: str | None = None
    password_env: str | None = None
    password_file: str | None = None


class OpcUa(Login):
    """The PLC's OPC UA server, and the tags of the handshake."""

    endpoint: str = "opc.tcp://127.0.0.1:4840"
    namespace: str | None = None
    server_certificate: str | None = None
    client_certificate: str | None = None
    client_key: str | None = None
    timeout: Span = Field(10 * SECOND, gt=0)
    heartbeat_tag: Address = "Heartbeat"
    twin_heartbeat_tag: Address = "TwinHeartbeat"
    permit_tag: Address = "Permit"
    alarm_tag: Address | None = None  # true while an alarm needs a call-out; written in control
    clock_tag: Address | None = None
    watchdog: Span | None = Field(None, gt=0)  # as set in the PLC; three ticks unless given
    resume_within: Span = 1800 * SECOND


class InfluxDb(Login):
    """An InfluxDB server for the history."""

    url: str
    bucket: str
    ca_certificate: str | None = None  # PEM, of a private certificate authority


class HistoryBlock(Block):
    """Where history is stored, and for how long."""

    influxdb: InfluxDb | None = None
    keep: dict[Measurement, Annotated[Span, Field(ge=1)]] = {}  # what is not named stays for ever
    spool_limit: int = Field(GrowthLimits.spool_limit, ge=1000)  # points that may wait for InfluxDB

    @model_validator(mode="after")
    def _keeps_only_its_own(self) -> Self:
        if self.keep and self.influxdb:
            raise ValueError('"keep" is for the embedded store. On InfluxDB, set a retention policy.')
        return self


class Http(Block):
    """The address, sign-in and TLS of the console and the API."""

    host: str = "127.0.0.1"
    port: int = Field(8080, ge=0, le=65535)
    names: list[str] = []  # host names under which browsers reach it
    sign_in: bool = False  # for looking too; always so on an address that is not loopback
    certificate: str | None = None  # PEM, for TLS
    key: str | None = None
