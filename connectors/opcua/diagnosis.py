"""Turning the library's and the server's terse failures into a cause and a hint."""

import os
import socket
from collections.abc import Sequence

from asyncua import ua
from asyncua.crypto import security_policies
from asyncua.ua.uaerrors import UaStatusCodeError

from connectors.opcua.certificates import LinkCertificates, der_of, fingerprint, first_of_chain
from connectors.opcua.errors import LinkError

# In the order of preference, which leaves a working link on the policy that it has always used.
POLICIES = (
    security_policies.SecurityPolicyBasic256Sha256,
    security_policies.SecurityPolicyAes256Sha256RsaPss,
    security_policies.SecurityPolicyAes128Sha256RsaOaep,
)
_LOGIN_REFUSED = {"BadUserAccessDenied", "BadIdentityTokenRejected", "BadIdentityTokenInvalid"}
_HINTS = {
    "BadTooManySessions": "it has too many sessions; close other clients, or wait for old sessions to expire",
    "BadTcpServerTooBusy": "it has too many connections; close other clients",
    "BadTooManyOperations": "it takes fewer tags in a request than it says; check its operation limits",
    "BadTcpEndpointUrlInvalid": "it does not know this URL; check the endpoint's host name and path",
    "BadCertificateTimeInvalid": "a certificate is out of date; check their dates and the PLC's clock",
    "BadSessionIdInvalid": "it has ended the session; connect again",
    "BadSessionClosed": "it has ended the session; connect again",
}


def status_name(error: BaseException | None) -> str | None:
    return ua.StatusCode(ua.UInt32(error.code)).name if isinstance(error, UaStatusCodeError) else None


def is_secure(offer: ua.EndpointDescription) -> bool:
    """Whether this is a kind of secure endpoint that we use."""
    encrypted = offer.SecurityMode == ua.MessageSecurityMode.SignAndEncrypt
    return bool(encrypted and offer.SecurityPolicyUri in [policy.URI for policy in POLICIES])


def best_policy(
    offers: Sequence[ua.EndpointDescription], credentials: LinkCertificates
) -> type[security_policies.SecurityPolicy]:
    """Of those offered under the pinned certificate. Nothing vouches for offers, but all ours are sound."""
    pinned = der_of(credentials.server)
    offered = {
        offer.SecurityPolicyUri
        for offer in offers
        if is_secure(offer) and first_of_chain(offer.ServerCertificate or b"") == pinned
    }
    return next((one for one in POLICIES if one.URI in offered), POLICIES[0])


def _unreachable(error: Exception, url: str) -> LinkError:
    if isinstance(error, socket.gaierror):
        cause = "the host name is unknown"
    elif isinstance(error, OSError) and error.errno:
        cause = os.strerror(error.errno).lower()
    else:
        cause = "no connection"
    return LinkError(f"cannot reach {url}: {cause}; check host and port, and that the OPC UA server is on")


def explain(error: Exception, url: str, timeout: float) -> LinkError:
    if isinstance(error, LinkError):
        return error
    if isinstance(error, TimeoutError):
        return LinkError(f"{url} did not answer within {timeout:g} s; check the network and the PLC's load")
    if name := status_name(error):
        return LinkError(f"{url} answered {name}: {_HINTS.get(name, 'see the log of the server')}")
    if is_unreachable(error):
        return _unreachable(error, url)
    if isinstance(error, OSError):
        return LinkError(f"the connection to {url} was lost; check the network and that the server runs")
    return LinkError(f"{url} gave an answer that cannot be used: {str(error)[:200] or type(error).__name__}")


def is_unreachable(error: Exception) -> bool:
    """asyncua makes its own ConnectionError, without a number, for a connection that was once open."""
    lost = isinstance(error, TimeoutError | ConnectionResetError | BrokenPipeError)
    return isinstance(error, OSError) and not lost and type(error) is not ConnectionError


def refused_login(error: Exception, url: str, user: str | None) -> LinkError | None:
    if status_name(error) not in _LOGIN_REFUSED:
        return None
    if user:
        return LinkError(f'{url} refused the login of "{user}"; check user and password', permanent=True)
    return LinkError(f"{url} admits no anonymous clients; set user and password", permanent=True)


def security_mismatch(
    url: str, offers: Sequence[ua.EndpointDescription], credentials: LinkCertificates | None
) -> LinkError | None:
    """Hold what the server offers against what we asked for."""
    if credentials is None:
        if any(offer.SecurityMode == ua.MessageSecurityMode.None_ for offer in offers):
            return None
        message = f"{url} accepts only secure connections; pin its certificate as server_certificate"
        return LinkError(message, permanent=True)
    shown = [first_of_chain(offer.ServerCertificate or b"") for offer in offers if is_secure(offer)]
    if not shown:
        message = (
            f"{url} does not offer Basic256Sha256, Aes256_Sha256_RsaPss or Aes128_Sha256_RsaOaep "
            "with SignAndEncrypt; switch one on in the server"
        )
        return LinkError(message, permanent=True)
    if der_of(credentials.server) in shown:
        return None
    return LinkError(
        f"{url} shows the certificate {fingerprint(shown[0])}, not the pinned "
        f"{fingerprint(der_of(credentials.server))}; pin the new one only if it was replaced on purpose",
        permanent=True,
    )


def untrusted_client(error: Exception, url: str, credentials: LinkCertificates) -> LinkError | None:
    """A server that does not trust a client often just hangs up."""
    name = status_name(error) or ""
    named = name.startswith("BadCertificate") or name in ("BadSecurityChecksFailed", "BadTcpInternalError")
    if name in _HINTS or not (named or isinstance(error, ConnectionError)):
        return None
    return LinkError(
        f"{url} ended the secure handshake ({name or 'connection lost'}), so it probably does not trust "
        f"this client; add the certificate {fingerprint(der_of(credentials.client))} to its trusted clients"
        + "".join(f"; {warning}" for warning in credentials.expiry_warnings())
    )
