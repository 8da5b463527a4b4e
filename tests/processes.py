"""`twin` as a child process, and an operator's panel on an emulated PLC."""

import asyncio
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, suppress

import pytest

from connectors.opcua import Link, LinkSettings
from twin.emulator.server import NAMESPACE

PATIENCE = 120  # seconds; only a process that hangs uses them up


def eventually(look, what="the awaited state", pause=0.02):
    """The first true answer of `look`. Tests wait with this, and never for a fixed time."""
    deadline = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < deadline, f"never saw {what}"
        time.sleep(pause)
    return found


class Twin:
    def __init__(self, folder, *arguments, env=None):
        """Its log passes through a pipe, as under systemd, so that a full disk does not swallow it."""
        self._out, self._err = (folder / f"{time.time_ns()}.{name}" for name in ("out", "err"))
        with self._out.open("w") as out:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "twin", *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=out,
                stderr=subprocess.PIPE,
                cwd=folder,
                env=os.environ | (env or {}),
            )
        self._log = bytearray()
        self._reader = threading.Thread(target=self._drain, daemon=True)
        self._reader.start()

    def _drain(self):
        with self.process.stderr as pipe, self._err.open("wb", buffering=0) as copy:
            while chunk := pipe.read1():
                self._log += chunk
                copy.write(chunk)

    @property
    def out(self):
        return self._out.read_text()

    @property
    def log(self):
        if self.process.poll() is not None:
            self._reader.join(5)
        return self._log.decode(errors="replace")

    def says(self, pattern):
        def look():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.log + self.out)
            assert match or not ended, f"ended without saying {pattern!r}:\n{self.log}"
            return match

        return eventually(look, pattern)

    def ask(self, method, route, body=None, token=None, headers=None, tls=None):
        """The status and the text of the answer."""
        url = self.says(r"Serving on (https?://[^\s/]+)")[1]
        sent = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(url + route, data, sent | (headers or {}), method=method)
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls)
        try:
            with urllib.request.build_opener(*handlers).open(request, timeout=PATIENCE) as answer:
                self.headers = answer.headers
                return answer.status, answer.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def get(self, route):
        return self.ask("GET", route)

    def state(self):
        return json.loads(self.get("/api/v1/state")[1])

    def until(self, holds):
        return eventually(lambda: (state := self.state()) and holds(state) and state, pause=0.1)

    def wait(self):
        status = self.process.wait(2 * PATIENCE)
        assert "Traceback" not in self.log, self.log
        return status

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        return self.wait()

    def result(self):
        assert self.wait() == 0, self.log
        return json.loads(self.out)

    def close(self):
        self.process.kill()
        self.process.wait()
        with suppress(BrokenPipeError):
            self.process.stdin.close()


class Panel:
    """Reads and writes an emulator's tags by address."""

    def __init__(self, endpoint, tags, namespace=NAMESPACE):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        drills = [tag for tag in tags if tag.startswith("Drill.")]
        settings = LinkSettings(endpoint, namespace)
        self._link = self._run(Link.connect(settings, {tag: tag for tag in tags}, drills))

    def _run(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(PATIENCE)

    def read(self):
        return {name: sample.value for name, sample in self._run(self._link.read()).items()}

    def until(self, holds):
        return eventually(lambda: (tags := self.read()) and holds(tags) and tags)

    def drill(self, name, value):
        assert self._run(self._link.write({f"Drill.{name}": value}))[f"Drill.{name}"].outcome == "confirmed"

    def close(self):
        self._run(self._link.close())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()


class Site:
    """Starts processes in one folder, and ends them with the test."""

    def __init__(self, folder, stack):
        self.folder = folder
        self._stack = stack

    def start(self, *arguments, env=None):
        twin = Twin(self.folder, *arguments, env=env)
        self._stack.callback(twin.close)
        return twin

    def emulate(self, plant, speed, *more):
        """In lockstep with the twin, as in the demo, so that a busy machine misses no tick."""
        emulator = self.start("emulate", plant, "--port", 0, "--speed", speed, "--for-demo", *more)
        return emulator.says(r"opc\.tcp://\S+")[0]

    def run(self, plant, endpoint, *more, env=None):
        sets = ["--set", f"opcua.endpoint={endpoint}", "--set", "http.port=0"]
        return self.start("run", plant, *sets, "--json", *more, env=env)

    def panel(self, *arguments):
        panel = Panel(*arguments)
        self._stack.callback(panel.close)
        return panel


@pytest.fixture
def site(tmp_path):
    with ExitStack() as stack:
        yield Site(tmp_path, stack)
