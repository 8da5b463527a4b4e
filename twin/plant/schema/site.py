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
    """The login's name."""
    password_env: str | None = None
    """The environment variable that holds the password or token."""
    password_file: str | None = None
    """Or a file that holds it on its first line. Spaces around it are ignored."""


class OpcUa(Login):
    """The PLC's OPC UA server, and the tags of the handshake."""

    endpoint: str = "opc.tcp://127.0.0.1:4840"
    """The server's address."""
    namespace: str | None = None
    """The URI for tags that name none. It is looked up at every connect."""
    server_certificate: str | None = None
    """A file. It pins the server and turns on SignAndEncrypt, which a `user` needs."""
    client_certificate: str | None = None
    """The twin's own, to admit in the PLC; made in the data folder's `pki/` unless given."""
    client_key: str | None = None
    """Its private key."""
    timeout: Span = Field(10 * SECOND, gt=0)
    """How long connecting, or any request, may take."""
    heartbeat_tag: Address = "Heartbeat"
    """A counter in the PLC's program that moves at least once a second."""
    twin_heartbeat_tag: Address = "TwinHeartbeat"
    """The counter that the twin keeps changing while it is in control."""
    permit_tag: Address = "Permit"
    """The operator's switch that lets the twin write. Unreadable means off."""
    alarm_tag: Address | None = None
    """A Boolean that the twin sets while an alarm needs a call-out."""
    clock_tag: Address | None = None
    """A DateTime tag that sets the twin's pace; the wall clock unless given."""
    watchdog: Span | None = Field(None, gt=0)
    """As set in the PLC, and at least two ticks; three ticks unless given."""
    resume_within: Span = 1800 * SECOND
    """After a longer interruption in real time, an operator must re-arm control."""


class InfluxDb(Login):
    """An InfluxDB server for the history."""

    url: str
    """The server's address."""
    bucket: str
    """The database, which must exist."""
    ca_certificate: str | None = None
    """The PEM file of a private certificate authority, which is then the only one trusted."""


class HistoryBlock(Block):
    """Where history is stored, and for how long."""

    influxdb: InfluxDb | None = None
    """A server, in place of the SQLite file in the data folder."""
    keep: dict[Measurement, Annotated[Span, Field(ge=1)]] = {}
    """How long SQLite keeps each measurement, such as `{estimate: 90 d}`; for ever unless given."""
    spool_limit: int = Field(GrowthLimits.spool_limit, ge=1000)
    """How many points may wait for InfluxDB."""

    @model_validator(mode="after")
    def _keeps_only_its_own(self) -> Self:
        if self.keep and self.influxdb:
            raise ValueError('"keep" is for the embedded store. On InfluxDB, set a retention policy.')
        return self


class Http(Block):
    """The address, sign-in and TLS of the console and the API."""

    host: str = "127.0.0.1"
    """On any address but loopback, everybody must sign in."""
    port: int = Field(8080, ge=0, le=65535)
    """0 takes a free one."""
    names: list[str] = []
    """The host names by which browsers and Prometheus reach it."""
    sign_in: bool = False
    """Looking needs a sign-in too, also on loopback."""
    certificate: str | None = None
    """A PEM file. With it, the service speaks TLS alone."""
    key: str | None = None
    """Its private key."""
