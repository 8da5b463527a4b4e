"""Making, loading and checking the certificates of a secure connection."""

import hashlib
import os
import socket
import tempfile
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from connectors.opcua.errors import LinkError

APPLICATION_NAME = "wastewater-twin"
SERVER_URI = f"urn:{APPLICATION_NAME}:server"  # of our own server, and so among its namespaces
_LIFETIME = timedelta(days=3650)
_NOTICE = timedelta(days=60)
_PEM = b"-----BEGIN"


@dataclass(frozen=True)
class LinkCertificates:
    """The pinned server certificate, and the pair that identifies this client."""

    server: x509.Certificate
    client: x509.Certificate
    key: rsa.RSAPrivateKey

    @property
    def key_der(self) -> bytes:
        return self.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())

    @property
    def application_uri(self) -> str | None:
        """Servers refuse a client that announces another URI than its certificate holds."""
        for extension in self.client.extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                return next(iter(extension.value.get_values_for_type(x509.UniformResourceIdentifier)), None)
        return None

    def expiry_warnings(self) -> list[str]:
        pairs = (("the client certificate", self.client), ("the server's certificate", self.server))
        return [warning for whose, certificate in pairs if (warning := _expiry_warning(whose, certificate))]


def fingerprint(der: bytes) -> str:
    """The SHA-1 thumbprint, by which OPC UA and the PLCs' own tools show a certificate."""
    return hashlib.sha1(der, usedforsecurity=False).digest().hex(":").upper()


def der_of(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(Encoding.DER)


def first_of_chain(der: bytes) -> bytes:
    """Some servers send their issuers' certificates behind their own."""
    return der[: int.from_bytes(der[2:4]) + 4]


def load_credentials(server: Path, client: Path, key: Path) -> LinkCertificates:
    credentials = LinkCertificates(
        _load_certificate(server, "server certificate"),
        _load_certificate(client, "client certificate"),
        _load_key(key),
    )
    if credentials.client.public_key() != credentials.key.public_key():
        raise LinkError(f"the client key {key} does not belong to the certificate {client}", permanent=True)
    return credentials


def ensure_client_certificate(folder: Path) -> tuple[Path, Path]:
    """The paths of a self-signed certificate and its key in `folder`, made on first use.

    An existing certificate is never replaced, since a PLC may have been told to trust it.
    """
    certificate = folder / "client-certificate.der"
    key = folder / "client-key.pem"
    try:
        if certificate.exists() and not key.exists():
            raise LinkError(f"{key} is missing; restore it, or delete {certificate} too", permanent=True)
        if not certificate.exists():
            folder.mkdir(parents=True, exist_ok=True)
            if not key.exists():
                _create(key, _new_key(), 0o600)
            _create(certificate, der_of(_self_signed(_load_key(key))), 0o644)
    except OSError as error:
        message = f"cannot make a client certificate in {folder}: {error.strerror}"
        raise LinkError(message, permanent=True) from None
    return certificate, key


def _create(path: Path, content: bytes, mode: int) -> None:
    """The file appears whole or not at all, and never with wider rights than `mode`."""
    descriptor, name = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(descriptor, "wb") as file:
        file.write(content)
    Path(name).chmod(mode)
    Path(name).replace(path)


def _new_key() -> bytes:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    return key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())


def _self_signed(key: rsa.RSAPrivateKey) -> x509.Certificate:
    name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, APPLICATION_NAME)])
    # A PLC's clock may be behind ours, or on local time.
    start = datetime.now(UTC) - timedelta(days=2)
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), x509.random_serial_number(), start, start + _LIFETIME
    )
    for extension, critical in _extensions(key.public_key()):
        builder = builder.add_extension(extension, critical)
    return builder.sign(key, hashes.SHA256())


def _extensions(key: rsa.RSAPublicKey) -> list[tuple[x509.ExtensionType, bool]]:
    """What OPC UA asks of an application's certificate."""
    host = socket.gethostname().encode("ascii", "ignore").decode() or "localhost"
    names = [x509.UniformResourceIdentifier(f"urn:{host}:{APPLICATION_NAME}"), x509.DNSName(host)]
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_agreement=False,
        key_cert_sign=True,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    return [
        (x509.SubjectAlternativeName(names), False),
        (x509.BasicConstraints(ca=False, path_length=None), True),
        (usage, True),
        (x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]), False),
        (x509.SubjectKeyIdentifier.from_public_key(key), False),
        (x509.AuthorityKeyIdentifier.from_issuer_public_key(key), False),
    ]


def _read(path: Path, what: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise LinkError(f"cannot read the {what} {path}: {error.strerror}", permanent=True) from None


def _load_certificate(path: Path, what: str) -> x509.Certificate:
    content = _read(path, what)
    try:
        if _PEM in content:
            return x509.load_pem_x509_certificate(content)
        return x509.load_der_x509_certificate(first_of_chain(content))
    except (ValueError, x509.InvalidVersion):
        raise LinkError(f"the {what} {path} is not a PEM or DER certificate", permanent=True) from None


def _load_key(path: Path) -> rsa.RSAPrivateKey:
    content = _read(path, "client key")
    load = serialization.load_pem_private_key if _PEM in content else serialization.load_der_private_key
    try:
        key = load(content, password=None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, rsa.RSAPrivateKey):
        raise LinkError(f"the client key {path} is not an unencrypted RSA key in PEM or DER", permanent=True)
    return key


def _expiry_warning(whose: str, certificate: x509.Certificate) -> str | None:
    end = certificate.not_valid_after_utc
    now = datetime.now(UTC)
    if end - now > _NOTICE:
        return None
    verb = "expired" if end < now else "expires"
    return f"{whose} {verb} on {end:%Y-%m-%d}; renew it and have the other side trust the new one"
