"""How the twin reads and writes its PLC's tags."""

import asyncio

from connectors.opcua import Sample, Written
from twin import load_plant
from twin.plc.handshake import PlcHeartbeat
from twin.plc.link import PlcLink
from twin.plc.tags import HEARTBEAT, TWIN_HEARTBEAT, bind

SBR = "sludge-liquor-sbr"


def test_a_cycle_number_is_not_written_after_a_refused_amount():
    class RefusingLink:
        types = {}
        calls = []

        async def write(self, values):
            self.calls.append(list(values))
            outcomes = {name: "refused" if "amount" in name else "confirmed" for name in values}
            return {name: Written(outcome, 0, 0, "") for name, outcome in outcomes.items()}

    plc = PlcLink(RefusingLink(), bind(load_plant(SBR)), [])
    asyncio.run(plc.write({"ethanol.amount": 0.1, "ethanol.start": 0.1, "ethanol.cycle": 3}))
    assert RefusingLink.calls == [["ethanol.amount", "ethanol.start"]]


class IntegerPlc:
    """Every tag is an integer that takes what is written, and DO's active value follows its request."""

    def __init__(self, tags):
        self.types = dict.fromkeys(tags, "Int32")
        self.values = dict.fromkeys(tags, 1)
        self.calls = []

    async def write(self, values):
        self.calls.append(list(values))
        if "DO.request" in values:
            self.values["DO.active"] = round(values["DO.request"])
        return {name: Written("confirmed", value, value, "") for name, value in values.items()}

    async def read(self, names):
        return {name: Sample(self.values[name], "good", "Good", None, 0) for name in names}


def test_a_cycle_number_is_written_after_the_rest_of_its_dose():
    tags = bind(load_plant(SBR))
    plc = IntegerPlc(tags)
    asyncio.run(PlcLink(plc, tags, []).write({"ethanol.cycle": 3, "ethanol.amount": 0.1}))
    assert plc.calls == [["ethanol.amount"], ["ethanol.cycle"]]


def test_an_active_value_that_is_the_rounded_request_reads_as_the_request():
    tags = bind(load_plant("boulder-basin"))
    plc = IntegerPlc(tags)
    link = PlcLink(plc, tags, ["DO.request"])
    asyncio.run(link.write({"DO.request": 1.7}))
    assert asyncio.run(link.read()).values["DO.active"] == 1.7
    plc.values["DO.active"] = 3
    assert asyncio.run(link.read()).values["DO.active"] == 3


def test_a_rival_whose_count_passes_our_signature_is_still_listened_to():
    tags = bind(load_plant("boulder-basin"))
    plc = IntegerPlc(tags)
    link = PlcLink(plc, tags, [TWIN_HEARTBEAT], signature=7)
    watcher = PlcHeartbeat(tick=300)
    for count in range(506, 512):
        plc.values |= {HEARTBEAT: count, TWIN_HEARTBEAT: count}
        watcher.see(asyncio.run(link.read()))
        assert watcher.known == watcher.has_rival()
    assert watcher.has_rival()
