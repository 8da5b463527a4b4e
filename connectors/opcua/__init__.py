"""OPC UA: a client for a PLC's tags, and a server that offers tags as a PLC would."""

import logging
from importlib import import_module
from typing import TYPE_CHECKING

from connectors.opcua.address import Address, parse_address
from connectors.opcua.errors import LinkError, TagError
from connectors.opcua.records import BrowsedTag, Sample, ServedTag, Written
from connectors.opcua.settings import LinkSettings

# asyncua is slow to import, and reading a plant file needs only the names above.
_LAZY = {
    "Link": "link",
    "TagServer": "server",
    "browse": "browsing",
    "ensure_client_certificate": "certificates",
    "fetch_server_certificate": "discovery",
    "fingerprint": "certificates",
}

if TYPE_CHECKING:
    from connectors.opcua.browsing import browse
    from connectors.opcua.certificates import ensure_client_certificate, fingerprint
    from connectors.opcua.discovery import fetch_server_certificate
    from connectors.opcua.link import Link
    from connectors.opcua.server import TagServer
else:

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)


# asyncua logs tracebacks for faults that reach the caller as a LinkError anyway, and at debug
# level it logs whole requests, the login among them.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)

__all__ = [
    "Address",
    "BrowsedTag",
    "Link",
    "LinkError",
    "LinkSettings",
    "Sample",
    "ServedTag",
    "TagError",
    "TagServer",
    "Written",
    "browse",
    "ensure_client_certificate",
    "fetch_server_certificate",
    "fingerprint",
    "parse_address",
]
