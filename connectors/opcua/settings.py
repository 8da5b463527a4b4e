"""Where a server is and how to log in to it."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from connectors.opcua.errors import LinkError

_STANDARD_PORT = 4840


@dataclass(frozen=True)
class LinkSettings:
    """Where an OPC UA server is, and how to log in.

    A pinned `server_certificate` means SignAndEncrypt, by a policy that the server offers; without one,
    no security.

    `namespace` is the URI for addresses that name none. `timeout` is in seconds, and holds for the handshake
    as a whole and for each request after it.
    """

    endpoint: str
    namespace: str | None = None
    server_certificate: Path | None = None
    client_certificate: Path | None = None
    client_key: Path | None = None
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    timeout: float = 10


def checked_url(endpoint: str) -> str:
    """The endpoint with its port spelled out."""
    if "@" in endpoint:
        # The URL is not quoted, since it may hold a password.
        raise LinkError("the endpoint must not hold a login; give user and password apart", permanent=True)
    try:
        url = urlsplit(endpoint.strip())
        if url.scheme == "opc.tcp" and url.hostname and url.hostname.encode("idna") and url.port != 0:
            host = url.netloc if url.port else f"{url.netloc.rstrip(':')}:{_STANDARD_PORT}"
            return url._replace(netloc=host).geturl()
    except ValueError:
        pass
    raise LinkError(f"{endpoint!r} is not an OPC UA endpoint; write opc.tcp://HOST:PORT", permanent=True)


def check_settings(settings: LinkSettings) -> None:
    """Refuse, before anything is sent, settings that are unsafe or incomplete."""
    if problem := _problem(settings):
        raise LinkError(problem, permanent=True)


def _problem(settings: LinkSettings) -> str | None:
    pinned = settings.server_certificate is not None
    if not (math.isfinite(settings.timeout) and settings.timeout > 0):
        return "the timeout must be a number of seconds above 0"
    if settings.password is not None and not pinned:
        return "a password is sent only to a server whose certificate is pinned; set server_certificate"
    if settings.password is not None and not settings.user:
        return "a password is given without a user; set user"
    if settings.user and settings.password is None:
        return f'user "{settings.user}" is given without a password; set the password'
    if pinned and not (settings.client_certificate and settings.client_key):
        return "a secure connection needs this side's certificate too; set client_certificate and client_key"
    return None
