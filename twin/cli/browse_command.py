"""The command `twin browse`, which lists an OPC UA server's tags."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from twin.cli.options import Json, require_writable
from twin.files.errors import InputError

LIMIT = 2000


def command(
    url: Annotated[str, Argument(metavar="URL", help="As in opc.tcp://192.168.0.1:4840.")],
    user: Annotated[str | None, Option(help="The password is read from TWIN_OPCUA_PASSWORD.")] = None,
    server_certificate: Annotated[Path | None, Option(metavar="FILE", help="Pin it, and encrypt.")] = None,
    save_certificate: Annotated[Path | None, Option(metavar="FILE", help="Only fetch the server's.")] = None,
    data_dir: Annotated[Path, Option(metavar="DIR", help="Holds this side's certificate.")] = Path(
        "twin-data"
    ),
    limit: Annotated[int, Option(min=1, help="The most tags to list.")] = LIMIT,
    as_json: Json = False,
) -> None:
    """List a server's tags, ready to paste."""
    import asyncio
    import json
    import os
    import sys
    from dataclasses import asdict

    from connectors import opcua
    from twin.cli.output import print_json

    try:
        if save_certificate:
            _save(url, save_certificate)
            return
        client, key = (
            opcua.ensure_client_certificate(data_dir / "pki") if server_certificate else (None, None)
        )
        password = os.environ.get("TWIN_OPCUA_PASSWORD") if user else None
        settings = opcua.LinkSettings(url, None, server_certificate, client, key, user, password)
        tags = asyncio.run(opcua.browse(settings, limit))
    except opcua.LinkError as error:
        raise InputError(str(error)) from None
    if len(tags) == limit:
        print(f"Only the first {limit} tags are listed; raise --limit for more.", file=sys.stderr)
    if as_json:
        print_json({"tags": [asdict(tag) for tag in tags]})
        return
    for tag in tags:
        remark = json.dumps(f"{tag.type}{', writable' * tag.writable}: {tag.value}")[1:-1]
        print(f"tag: {json.dumps(tag.address, ensure_ascii=False):<56}  # {remark}")


def _save(url: str, path: Path) -> None:
    from connectors.opcua import fetch_server_certificate, fingerprint

    require_writable(path)
    certificate = fetch_server_certificate(url)
    if path.exists() and path.read_bytes() != certificate:
        raise InputError(
            f"{path}: holds another certificate. If the PLC's was renewed, remove the file first."
        )
    path.write_bytes(certificate)
    print(
        f"Wrote {path}. Compare its fingerprint with the one that the PLC shows:\n{fingerprint(certificate)}"
    )
