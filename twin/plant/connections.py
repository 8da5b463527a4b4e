"""The connectors' settings, made from the plant file. Passwords come from the environment or a file."""

import math
import os
import ssl
from pathlib import Path

from connectors.history import GrowthLimits, HistoryError, InfluxSettings
from connectors.opcua import LinkSettings
from twin.files.document import read_text
from twin.files.schema import Block
from twin.files.units import DAY, format_span
from twin.plant.loading import Plant
from twin.plant.schema.site import Login


def data_folder(plant: Plant, given: Path | None) -> Path:
    return given or Path("twin-data") / plant.name


def link_settings(plant: Plant, folder: Path) -> LinkSettings:
    """A secure link with no certificate of its own gets one, kept in the data folder."""
    block = plant.file.opcua
    server, client, key = (
        plant.path.parent / name if name else None
        for name in (block.server_certificate, block.client_certificate, block.client_key)
    )
    if server and not (client or key):
        from connectors.opcua import ensure_client_certificate

        client, key = ensure_client_certificate(folder / "pki")
    password = _password(plant, block, "TWIN_OPCUA_PASSWORD") if block.user else None
    return LinkSettings(
        block.endpoint, block.namespace, server, client, key, block.user, password, block.timeout * DAY
    )


def influx_settings(plant: Plant) -> InfluxSettings | None:
    if not (block := plant.file.history.influxdb):
        return None
    password = _password(plant, block, "TWIN_INFLUXDB_PASSWORD")
    authority = certificate_authority(plant, block, "ca_certificate")
    try:
        return InfluxSettings(block.url, block.bucket, block.user, password, authority)
    except HistoryError as error:
        raise block.error((), str(error)) from None


def certificate_authority(plant: Plant, block: Block, key: str) -> Path | None:
    """The file that this key names, checked now so that a slip does not first show as a server's fault."""
    if not (name := getattr(block, key)):
        return None
    path: Path = (plant.path.parent / name).absolute()
    try:
        ssl.create_default_context(cafile=path)
    except (ssl.SSLError, ValueError):
        raise block.error(key, f"{path} holds no certificate. Give it in the PEM format.") from None
    except OSError as error:
        raise block.error(key, f"{path} cannot be read: {error.strerror}.") from None
    return path


def growth(plant: Plant) -> GrowthLimits:
    block = plant.file.history
    return GrowthLimits(
        {name: math.ceil(days - 1e-9) for name, days in block.keep.items()}, block.spool_limit
    )


def watchdog(plant: Plant) -> float:
    """In days. A tick that hangs must trip it, and one that is merely a little late must not."""
    block = plant.file.opcua
    tick = plant.file.tick
    if block.watchdog and block.watchdog < 2 * tick - 1e-9:
        raise block.error(
            "watchdog",
            f"{format_span(block.watchdog)} is less than two ticks of {format_span(tick)}. "
            "Lengthen it in the PLC and here, or shorten the tick.",
        )
    return block.watchdog or 3 * tick


def _password(plant: Plant, login: Login, default: str) -> str | None:
    if login.password_file:
        path = plant.path.parent / login.password_file
        try:
            lines = read_text(path).strip().splitlines()
        except ValueError as error:
            raise login.error("password_file", str(error)) from None
        if not lines:
            raise login.error("password_file", f"{path} is empty.")
        return lines[0].strip()
    variable = login.password_env or default
    if variable not in os.environ and (login.user or login.password_env):
        raise login.error("user", f"the password is missing. Set {variable}, or give password_file.")
    return os.environ.get(variable)
