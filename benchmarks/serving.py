"""A twin that controls the emulated SBR, as two child processes."""

import json
import re
import signal
import subprocess
import sys
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.measuring import Skipped

PLANT = "sludge-liquor-sbr"


def _get(url: str) -> Any:
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60) as answer:
        return answer.read().decode()


def metrics(url: str) -> dict[str, float]:
    lines = re.findall(r"^twin_(\S+) (\S+)$", _get(f"{url}/metrics"), re.MULTILINE)
    return {name: float(value) for name, value in lines}


@contextmanager
def _twin(pattern: str, folder: str, *arguments: str) -> Iterator[str]:
    """A child process, and the address that it announces."""
    call = [sys.executable, "-m", "twin", *arguments]
    with subprocess.Popen(
        call, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as child:
        try:
            assert child.stdout
            found = next((match for line in child.stdout if (match := re.search(pattern, line))), None)
            if not found:
                raise Skipped(f"twin {arguments[0]} did not start")
            threading.Thread(target=child.stdout.read, daemon=True).start()  # a full pipe would stop it
            yield found[0]
        finally:
            child.send_signal(signal.SIGINT)
            child.wait()


@contextmanager
def running(plant: str, emulation: list[str], *settings: str) -> Iterator[str]:
    """The address of a twin in `control`, on an emulator with those options."""
    if sys.platform != "linux":
        raise Skipped("the service reports its CPU time on Linux alone")
    with (
        TemporaryDirectory() as folder,
        _twin(r"opc\.tcp://\S+", folder, "emulate", plant, "--port=0", *emulation) as endpoint,
    ):
        options = ["--mode=control", f"--set=opcua.endpoint={endpoint}", "--set=http.port=0"]
        with _twin(r"http://\S+", folder, "run", plant, *options, *settings) as url:
            yield url


@contextmanager
def service(speed: int, *settings: str) -> Iterator[str]:
    """Its address, once it has made a forecast. The plant does not wait for the twin."""
    with running(PLANT, [f"--speed={speed}"], *settings) as url:
        end = time.monotonic() + 120
        while not json.loads(_get(f"{url}/api/v1/state"))["forecast"]["time"]:
            if time.monotonic() > end:
                raise Skipped("the service made no forecast in two minutes")
            time.sleep(0.2)
        yield url
