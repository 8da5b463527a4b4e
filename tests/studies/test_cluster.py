"""Members that run on a Dask cluster."""

import socket
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from twin import RunError, load_plant, simulate
from twin.studies import cluster

UNSURE = {"muA": {"lognormal": [2, 1.2]}, "srt": {"uniform": [-1, 20]}}


@pytest.fixture
def scheduler():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "processes": False}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **options) as local:
        yield local.scheduler


@pytest.fixture
def workers(scheduler, tmp_path):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.address, "--no-nanny"]
    command += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--nthreads=2"]
    command += [f"--local-directory={tmp_path}"]
    started = {name: subprocess.Popen([*command, f"--name={name}"]) for name in ("first", "second")}
    try:
        with Client(scheduler.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield started
    finally:
        for process in started.values():
            process.kill()
            process.wait()


def test_a_study_outlasts_a_killed_worker_and_gives_the_same_numbers(scheduler, workers):
    plant = load_plant("sludge-liquor-sbr", ["real-sensors"], UNSURE)
    killed = []
    here = simulate(plant, "8h", members=512, seed=2)

    def kill_a_busy_worker(share):
        busy = [worker.name for worker in list(scheduler.workers.values()) if worker.processing]
        if busy and not killed:
            workers[busy[0]].kill()
            killed.append(share)

    there = simulate(plant, "8h", members=512, seed=2, cluster=scheduler.address, progress=kill_a_busy_worker)
    assert 0 < killed[0] < 1
    assert len(scheduler.workers) == 1
    assert here.failed
    assert there.to_dict() == here.to_dict()
    assert there.to_pandas().equals(here.to_pandas())


def test_a_cluster_without_workers_is_given_up(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.1)
    with pytest.raises(RunError, match="there is no worker"):
        simulate("sludge-liquor-sbr", "1h", cluster=scheduler.address)


def test_a_scheduler_that_does_not_answer_is_named(run_twin, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        ran = run_twin("simulate", "sludge-liquor-sbr", "--for", "1h", "--cluster", address)
    assert (ran.status, f"cannot reach a Dask scheduler at {address}" in ran.err) == (1, True)


@pytest.mark.parametrize(("address", "advice"), [("8786", "tcp://HOST:8786"), ("127.0.0.1:1", "[cluster]")])
def test_a_bad_address_or_a_missing_extra_is_bad_input(run_twin, monkeypatch, address, advice):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = run_twin("simulate", "sludge-liquor-sbr", "--for", "1h", "--cluster", address)
    assert (ran.status, advice in ran.err) == (2, True)
