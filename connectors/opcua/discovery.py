"""What a server tells anyone before a login: its certificate and the security that it offers."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from asyncua import ua
from asyncua.client.client import Client

from connectors.opcua.certificates import first_of_chain
from connectors.opcua.deadline import deadline
from connectors.opcua.diagnosis import explain, is_secure
from connectors.opcua.errors import LinkError
from connectors.opcua.settings import checked_url


async def offered_endpoints(url: str, timeout: float) -> list[ua.EndpointDescription]:
    try:
        async with deadline(timeout):
            return await Client(url, timeout).connect_and_get_server_endpoints()
    except Exception as error:
        raise explain(error, url, timeout) from error


def fetch_server_certificate(endpoint: str, timeout: float = 10) -> bytes:
    """The server's certificate in DER. Nothing vouches for it: compare its fingerprint with the PLC's."""
    url = checked_url(endpoint)
    # In a thread, so that it also works where an event loop is running.
    with ThreadPoolExecutor(1) as thread:
        offers = thread.submit(asyncio.run, offered_endpoints(url, timeout)).result()
    for offer in sorted(offers, key=is_secure, reverse=True):
        if offer.ServerCertificate:
            return first_of_chain(offer.ServerCertificate)
    raise LinkError(f"{url} has no certificate; switch on security in the server", permanent=True)
