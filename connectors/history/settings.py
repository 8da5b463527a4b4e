"""Where InfluxDB is and how to log in, and how far the files on disk may grow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from connectors.history.faults import HistoryError


@dataclass(frozen=True)
class GrowthLimits:
    """How far the embedded store and the spool may grow."""

    keep_days: Mapping[str, int] = field(default_factory=dict)  # by measurement; the others stay for ever
    spool_limit: int = 10_000_000  # points


@dataclass(frozen=True)
class InfluxSettings:
    """Where an InfluxDB server is, and how to log in.

    `bucket` is a database on 1.x and 3. A `password` without a `user` is a token.
    """

    url: str
    bucket: str
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    ca_certificate: Path | None = None  # PEM; it takes the place of the authorities that this machine trusts

    def __post_init__(self) -> None:
        # The URL shows in logs and errors, so it must not be able to carry a secret.
        if "@" in self.url or "?" in self.url:
            raise HistoryError("The InfluxDB URL holds a login or a query. Give user and password apart.")
        if not _is_http(self.url):
            raise HistoryError(f"{self.url!r} is not an InfluxDB URL. Write it like http://127.0.0.1:8086.")
        if not self.bucket:
            raise HistoryError("The InfluxDB bucket has no name. Name the database or bucket to write to.")
        token = "" if self.user else (self.password or "").strip()
        if not (token.isascii() and token.isprintable()):
            raise HistoryError("The InfluxDB token is not one line of ASCII. A password needs a user.")


def _is_http(url: str) -> bool:
    try:
        parts = urlsplit(url)
        return parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
