"""The state as other threads get it, from a service in the test's own process."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest

from connectors.history import open_history
from tests.processes import PATIENCE, eventually
from twin import InputError, load_plant
from twin.live.orders import kinds
from twin.live.service import Service
from twin.live.writing.plc_writer import PlcWriter
from twin.world.compiled_plant import compile_plant

PLANT = "boulder-basin"


@contextmanager
def running(service):
    loop = asyncio.new_event_loop()
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(loop.run_until_complete, service.run())
        try:
            yield
        finally:
            loop.call_soon_threadsafe(service.stopping.set)
            run.result(PATIENCE)
            loop.close()


@pytest.fixture
def service(site):
    """It is not running yet."""
    settings = {"opcua.endpoint": site.emulate(PLANT, 3000), "tracking.members": 0, "forecast.horizon": 0}
    plant = load_plant(PLANT, (), settings).with_real_sensors()
    history = open_history(site.folder, plant.name)
    yield Service(compile_plant(plant), "control", site.folder, history, "rodas", 0)
    history.close(PATIENCE)


def test_nothing_of_a_tick_is_shown_until_its_writes_are_done(service, monkeypatch):
    writing = Event()
    go_on = Event()
    unfinished = []
    write_requests = PlcWriter.write_requests

    async def held_up(writer, twin, frame, tick, *more):
        if service.state().writing and not writing.is_set():
            unfinished.append(tick)
            writing.set()
            await asyncio.to_thread(go_on.wait, PATIENCE)
        return await write_requests(writer, twin, frame, tick, *more)

    monkeypatch.setattr(PlcWriter, "write_requests", held_up)
    with running(service):
        assert writing.wait(PATIENCE)
        meanwhile = service.state()
        ticks_begun = service.metrics.counts.ticks
        go_on.set()
        eventually(lambda: service.state().ticks >= ticks_begun)
    assert (meanwhile.ticks, meanwhile.writing) == (ticks_begun - 1, True)
    assert meanwhile.estimates is not unfinished[0].estimates
    assert meanwhile.time <= unfinished[0].time


def test_an_order_is_in_the_state_by_the_time_that_it_is_answered(service):
    def state_at_the_answer(order):
        states = []
        answer = service.submit(order)
        answer.add_done_callback(lambda _: states.append(service.state()))
        return eventually(lambda: states)[0], answer

    with running(service):
        eventually(lambda: service.state().writing)
        state, answer = state_at_the_answer(kinds.ModeOrder(by="olga", mode="advise"))
        assert (state.mode, state.writing) == ("advise", False)
        assert answer.result() in [event.message for event in state.events]
        state, answer = state_at_the_answer(kinds.RollbackOrder(by="olga"))
        assert isinstance(answer.exception(), InputError)
        assert any("has no effect" in event.message for event in state.events)


def test_stale_readings_age_although_nothing_is_published(service):
    with running(service):
        eventually(lambda: service.state().writing)
    first = service.state().readings["nh4"]
    assert (first.quality, first.value) == ("stale", None)
    eventually(lambda: service.state().readings["nh4"].age_s > first.age_s)
