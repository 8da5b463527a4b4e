"""The stand-in PLC of tests/standin_plc, as a child process on a free loopback port."""

import json
import os
import shutil
import subprocess
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from tests.needs import ROOT, missing

SCRIPT = ROOT / "tests" / "standin_plc" / "plc.js"
MODULES = ROOT / ".tools" / "plc" / "node_modules"
PATIENCE = 120  # seconds; only a PLC that hangs uses them up


class StandIn:
    """Starts when made. Options are those of plc.js: `StandIn("--max-read", 5, "--strict-writes")`."""

    def __init__(self, *options):
        if shutil.which("node") is None:
            missing("needs Node.js 20 or later for the stand-in PLC")
        if not (MODULES / "node-opcua").is_dir():
            missing("needs node-opcua for the stand-in PLC; run make tools")
        self.folder = Path(tempfile.mkdtemp(prefix="stand-in-plc-"))
        self.pki = self.folder / "pki"
        self.port = 0
        self._log = []
        self._changed = threading.Condition()
        self._process = None
        try:
            self._start(options)
        except BaseException:
            self.close()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def events(self, *kinds):
        """Every event of these kinds up to now, those before a restart included."""
        if self._process is not None:
            self._ask("sync", "sync")
        with self._changed:
            return [event for event in self._log if event["event"] in kinds]

    def wait_for(self, kind, where=lambda event: True, timeout=PATIENCE):
        """The first event of this kind, past or future, for which `where` holds."""
        return self._await(lambda event: event["event"] == kind and where(event), 0, kind, timeout)

    def command(self, line):
        """Run a drill such as "permit off". Its effect can be read when this returns."""
        answer = self._ask(line, "command")
        assert answer["ok"], f"the stand-in PLC refused {line!r}: {answer['error']}"

    def restart(self, *options):
        """Start again on the same port with the same keys, and with new options if any are given."""
        self.stop()
        self._start(options or self._options)

    def stop(self):
        """End the process. Its log and keys stay until `close`."""
        process = self._process
        self._process = None
        if process is None:
            return
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()
        process.wait()
        self._reader.join()
        process.stdout.close()
        with suppress(BrokenPipeError):
            process.stdin.close()

    def close(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _start(self, options):
        self._options = options
        self._ended = False
        since = len(self._log)
        arguments = ["node", SCRIPT, "--pki", self.pki, "--port", self.port, *options]
        with (self.folder / "stderr").open("w") as stderr:
            self._process = subprocess.Popen(
                [str(argument) for argument in arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=stderr,
                text=True,
                env={**os.environ, "NODE_PATH": str(MODULES)},
            )
        self._reader = threading.Thread(target=self._drain, args=[self._process.stdout], daemon=True)
        self._reader.start()
        ready = self._await(lambda event: event["event"] == "ready", since, "ready")
        self.endpoint = ready["endpoint"]
        self.namespace = ready["uri"]
        self.pid = ready["pid"]
        self.certificate = Path(ready["certificate"])
        self.port = int(self.endpoint.rpartition(":")[2])

    def _drain(self, lines):
        try:
            for line in lines:
                with self._changed:
                    self._log.append(json.loads(line))
                    self._changed.notify_all()
        finally:
            with self._changed:
                self._ended = True
                self._changed.notify_all()

    def _ask(self, line, kind):
        since = len(self._log)
        print(line, file=self._process.stdin, flush=True)
        return self._await(lambda event: event["event"] == kind, since, kind)

    def _await(self, matches, since, kind, timeout=PATIENCE):
        def first():
            return next(filter(matches, self._log[since:]), None)

        with self._changed:
            self._changed.wait_for(lambda: self._ended or first(), timeout)
            event = first()
        if event is None:
            stderr = (self.folder / "stderr").read_text()[-2000:]
            pytest.fail(f"the stand-in PLC logged no such {kind!r} event\n{stderr}")
        return event


@pytest.fixture
def start_plc():
    """A factory of stand-in PLCs that end with the test."""
    with ExitStack() as started:
        yield lambda *options: started.enter_context(StandIn(*options))
