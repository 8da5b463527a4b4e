"""A real InfluxDB with a database for each test, and histories that close with the test."""

import itertools

import pytest

from connectors.history import InfluxSettings, open_history
from tests.influxd import free_ports, running_influxd

numbers = itertools.count()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """With a login and tight limits, so that every test also meets cut results and split batches."""
    with running_influxd(tmp_path_factory.mktemp("influxd"), auth=True, max_rows=50, max_body=20_000) as it:
        yield it


@pytest.fixture
def influx(server):
    bucket = f"db{next(numbers)}"
    server.query(f"CREATE DATABASE {bucket}")
    return InfluxSettings(server.url, bucket, server.user, server.password)


@pytest.fixture(params=["sqlite", "influxdb"])
def either(request):
    return request.getfixturevalue("influx") if request.param == "influxdb" else None


@pytest.fixture
def nowhere():
    return InfluxSettings(f"http://127.0.0.1:{free_ports(1)[0]}", "twin")


@pytest.fixture
def start(tmp_path):
    opened = []

    def start(influx=None, plant="p"):
        opened.append(open_history(tmp_path, plant, influx))
        return opened[-1]

    yield start
    for history in opened:
        history.close(0)
