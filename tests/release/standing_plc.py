"""A PLC whose plant stands still, so that two twins can be asked from the very same state.

It imports nothing of the project, since `scripts/compare_with_release.py` also runs it beside other commits.
"""

import asyncio
import itertools
import threading
from datetime import UTC, datetime, timedelta

from asyncua import Server, ua

NAMESPACE = "urn:wastewater-twin:emulator"
SCAN = 0.02  # seconds


class StandingPlc:
    """Serves `tags` (name → type and value) on a free port of this machine, and only its heartbeat moves.

    `clock` is in epoch seconds, and `changed` says when a tag last changed if that was earlier. A twin takes
    a clock that stands for five seconds as a fault, and its readings as stale. To prevent that, set
    `trembles` after the first tick: the clock then goes back and forth by a microsecond.
    """

    def __init__(self, tags, clock, changed=None):
        self.trembles = False
        self.endpoint = None
        self._tags = tags
        self._clock = datetime.fromtimestamp(clock, UTC)
        self._changed = {name: datetime.fromtimestamp(at, UTC) for name, at in (changed or {}).items()}
        self._ready = threading.Event()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), daemon=True)

    def __enter__(self):
        self._thread.start()
        assert self._ready.wait(120), "the standing PLC did not start"
        return self

    def __exit__(self, *error):
        self._stopping.set()
        self._thread.join()

    async def _serve(self):
        server = Server()
        await server.init()
        server.set_endpoint("opc.tcp://127.0.0.1:0")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        index = await server.register_namespace(NAMESPACE)
        tags = self._tags | {"Clock": ("DateTime", self._clock), "Heartbeat": ("Int32", 0)}

        async def show(name, value):
            variant = ua.Variant(value, ua.VariantType[tags[name][0]])
            sample = ua.DataValue(variant, SourceTimestamp=self._changed.get(name, self._clock))
            await server.write_attribute_value(ua.NodeId(name, index), sample)

        for name, (kind, value) in tags.items():
            await server.nodes.objects.add_variable(ua.NodeId(name, index), name, value, ua.VariantType[kind])
            await show(name, value)
        async with server:
            self.endpoint = f"opc.tcp://127.0.0.1:{server.bserver.port}"
            self._ready.set()
            for scan in itertools.count(1):
                await show("Heartbeat", scan)
                await show("Clock", self._clock + timedelta(microseconds=scan % 2 * self.trembles))
                await asyncio.sleep(SCAN)
                if self._stopping.is_set():
                    return
