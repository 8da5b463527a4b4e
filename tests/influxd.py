"""A real InfluxDB server on loopback, and the fixture that starts one."""

import base64
import json
import shutil
import socket
import ssl
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from tests.certificates import issue
from tests.needs import ROOT, missing
from tests.processes import eventually

CONFIG = """
reporting-enabled = false  # Debian's spelling
reporting-disabled = true  # upstream's spelling
bind-address = "127.0.0.1:{rpc_port}"
[meta]
dir = "meta"
[data]
dir = "data"
wal-dir = "wal"
query-log-enabled = false
max-series-per-database = {max_series}
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
log-enabled = false
auth-enabled = {auth}
max-row-limit = {max_rows}
max-body-size = {max_body}
https-enabled = {tls}
https-certificate = "server.pem"
"""


def find_influxd():
    program = shutil.which("influxd") or shutil.which(ROOT / ".tools/influxdb/usr/bin/influxd")
    if program is None:
        missing("needs influxd: put it on PATH or run scripts/install-influxdb.sh")
    return program


def free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [each.getsockname()[1] for each in sockets]


class Influxd:
    """Keeps its port and its data from one `start` to the next."""

    def __init__(self, folder, auth=False, max_rows=0, max_body=25_000_000, max_series=0, tls=False):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.authority = issue(self.folder)[0] if tls else None
        self.user, self.password = ("admin", "test-only-pw") if auth else (None, None)
        self.port = free_ports(1)[0]
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}"
        self._options = {"auth": str(auth).lower(), "max_rows": max_rows, "max_body": max_body}
        self._options |= {"max_series": max_series, "tls": str(tls).lower()}
        self._program = find_influxd()
        self._process = None

    def start(self):
        if self._process is not None:
            return
        first = not (self.folder / "meta").exists()
        rpc_port = next(port for port in free_ports(2) if port != self.port)
        config = CONFIG.format(port=self.port, rpc_port=rpc_port, **self._options)
        (self.folder / "influxdb.conf").write_text(config)
        with (self.folder / "log").open("ab") as log:
            command = [self._program, "-config", "influxdb.conf"]
            self._process = subprocess.Popen(command, cwd=self.folder, stdout=log, stderr=log)
        self._wait_until_up()
        if first and self.user:
            self.query(f"CREATE USER {self.user} WITH PASSWORD '{self.password}' WITH ALL PRIVILEGES")

    def stop(self):
        process = self._process
        self._process = None
        if process is None:
            return
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

    def limit_series(self, most):
        """Restart with this `max-series-per-database`, which 0 lifts. Series that exist stay writable."""
        self.stop()
        self._options["max_series"] = most
        self.start()

    def query(self, q, db="twin"):
        """The rows of one statement, each a dict of tags and columns, with `time` in ms."""
        form = urllib.parse.urlencode({"q": q, "db": db, "epoch": "ms"})
        (result,) = json.loads(self._call("/query", form))["results"]
        assert "error" not in result, result["error"]
        return [
            series.get("tags", {}) | dict(zip(series["columns"], row, strict=True))
            for series in result.get("series", [])
            for row in series.get("values", [])
        ]

    def write(self, lines, db="twin"):
        self._call("/write?" + urllib.parse.urlencode({"db": db, "precision": "ms"}), lines)

    def _call(self, path, body=None):
        request = urllib.request.Request(self.url + path, body and body.encode())
        if self.user:
            login = base64.b64encode(f"{self.user}:{self.password}".encode()).decode()
            request.add_header("Authorization", f"Basic {login}")
        trust = self.authority and ssl.create_default_context(cafile=self.authority)
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=trust)
        direct = urllib.request.build_opener(*handlers)
        with direct.open(request, timeout=30) as reply:
            return reply.read()

    def _answers(self):
        try:
            self._call("/ping")
        except OSError:
            return False
        return True

    def _wait_until_up(self):
        try:
            eventually(lambda: self._process.poll() is not None or self._answers(), "an answer from influxd")
            assert self._process.poll() is None
        except AssertionError:
            self.stop()
            pytest.fail(f"influxd did not start:\n{(self.folder / 'log').read_text()[-2000:]}")


@contextmanager
def running_influxd(folder, **options):
    """A started server with an empty database `twin`, for fixtures of any scope."""
    server = Influxd(folder, **options)
    try:
        server.start()
        server.query("CREATE DATABASE twin")
        yield server
    finally:
        server.stop()


@pytest.fixture
def start_influxd(tmp_path_factory):
    """`start_influxd(...)`, with the options of `Influxd`, gives a server that ends with the test."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(
            running_influxd(tmp_path_factory.mktemp("influxd"), **options)
        )
