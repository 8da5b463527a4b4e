"""An emulated plant and a service with its API, in the test's own process, so that a restart is quick."""

import asyncio
import io
import json
import threading
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager

from connectors.history import open_history
from tests.processes import PATIENCE, eventually
from twin.cli.options import open_plant
from twin.emulator.plc_log import PlcLog
from twin.emulator.server import Emulator
from twin.live.service import Service
from twin.web.api import build_api
from twin.web.server import WebServer
from twin.web.users import User, save_users
from twin.world.compiled_plant import compile_plant

LIGHT = ["http.port=0", "forecast.horizon=0", "tracking.horizons=[]"]


@contextmanager
def running(work, stopping):
    """On an event loop and a thread of its own, until the block ends. Its error fails the test."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    outcome = asyncio.run_coroutine_threadsafe(work, loop)
    try:
        yield outcome
    finally:
        loop.call_soon_threadsafe(stopping.set)
        outcome.result(PATIENCE)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


class EmulatedPlc:
    """In lockstep with the twin, as in the demo, unless told otherwise."""

    def __init__(self, stack, plant, speed, sets=(), scenarios=(), *, lockstep=True):
        compiled = compile_plant(open_plant(str(plant), scenarios, sets).with_real_sensors())
        emulator = Emulator(compiled, 0, speed, 0, "rodas", lockstep=lockstep)
        self._log = io.StringIO()
        emulator.log = PlcLog(self._log)
        started = threading.Event()

        async def emulate():
            await emulator.start()
            started.set()
            await emulator.run()

        stack.enter_context(running(emulate(), emulator.stopping))
        assert started.wait(PATIENCE)
        self.endpoint = emulator.server.endpoint

    def log(self):
        return [json.loads(line) for line in self._log.getvalue().split("\n")[:-1]]

    def written(self, tag):
        """All values that were written to a tag, by the PLC's own log."""
        return [entry["value"] for entry in self.log() if (entry["event"], entry["tag"]) == ("write", tag)]


class Operated:
    """A service, and an operator at its API."""

    def __init__(self, path, folder, endpoint, sets=()):
        self.path = path
        self.folder = folder
        self._sets = [*LIGHT, f"opcua.endpoint={endpoint}", *sets]
        self._stack = ExitStack()
        user = User(role="operator")
        self.token = user.new_token()
        save_users(folder, {"olga": user})

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.stop()

    def start(self, *sets, scenarios=(), mode="control", ticks=1):
        """Or restart. It returns after the first `ticks`."""
        self.stop()
        plant = open_plant(str(self.path), scenarios, [*self._sets, *sets]).with_real_sensors()
        server = WebServer(plant, self.folder)
        self._stack.enter_context(server.listener)
        history = open_history(self.folder, plant.name)
        self._stack.callback(history.close, 10)
        service = Service(compile_plant(plant), mode, self.folder, history, "rodas", 0)
        self._stack.enter_context(server.serving(build_api(service)))
        self._outcome = self._stack.enter_context(running(service.run(), service.stopping))
        self.url = server.url
        self.after_ticks(ticks)
        return self

    def stop(self):
        self._stack.close()

    def kill(self):
        """Leave the data folder as it is now, with nothing of what an orderly stop would add."""
        files = {path: path.read_bytes() for path in self.folder.glob("*.json")}
        marks = list(self.folder.glob("*.unstored"))
        self.stop()
        for path, content in files.items():
            path.write_bytes(content)
        for path in marks:
            path.touch()

    def edit(self, old, new):
        text = self.path.read_text(encoding="utf-8")
        assert old in text
        self.path.write_text(text.replace(old, new), encoding="utf-8")

    def ask(self, route, body=None):
        """The status and the answer."""
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"}
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self.url}/api/v1/{route}", data, headers)
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, timeout=PATIENCE) as answer:
                return answer.status, json.load(answer)
        except urllib.error.HTTPError as error:
            with error:
                text = error.read().decode()
            return error.code, json.loads(text) if error.code < 500 else text

    def get(self, route):
        status, answer = self.ask(route)
        assert status == 200, answer
        return answer

    def done(self, route, **body):
        status, answer = self.ask(route, body)
        assert status == 200, answer
        return answer["done"]

    def refused(self, route, **body):
        status, answer = self.ask(route, body)
        assert status == 422, answer
        return answer["detail"]

    def apply(self):
        return self.done("plant-file/apply", version=self.get("plant-file")["on_disk"])

    def parameter(self, name):
        shown = self.get("plant")["parameters"][name]
        return shown["value"], shown["unit"]

    def until(self, holds):
        def look():
            assert not self._outcome.done(), self._outcome.exception()
            return holds(state := self.get("state")) and state

        return eventually(look)

    def after_ticks(self, count):
        first = self.get("state")["ticks"]
        return self.until(lambda state: state["ticks"] >= first + count)

    def alarms(self):
        """The message of each that is active, once the list has followed all that happened so far."""
        return active_alarms(self.after_ticks(2))

    def alarm(self, key):
        return active_alarms(self.until(lambda state: key in active_alarms(state)))[key]


def active_alarms(state):
    return {alarm["id"]: alarm["message"] for alarm in state["alarms"] if alarm["active"]}
