"""Sign-in sessions, used from several threads at once."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest
from fastapi import HTTPException, Request

from tests.processes import PATIENCE
from twin.web.sessions import MAX_FAILURES, Sessions
from twin.web.users import User


@pytest.fixture
def sessions(tmp_path):
    return Sessions(tmp_path, 8080, required=True, secure=False)


@pytest.fixture
def eager_switching():
    """Threads take turns as often as they can, so that a race shows."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(before)


def with_cookie(sessions, key):
    return Request({"type": "http", "headers": [(b"cookie", f"{sessions.cookie}={key}".encode())]})


@pytest.mark.usefixtures("eager_switching")
def test_among_many_at_once_no_sign_in_is_lost_and_no_sign_out_is_undone(sessions):
    token = sessions.invite("olga")

    def sign_in(number):
        _, key = sessions.begin(f"host {number}", token=token)
        request = with_cookie(sessions, key)
        if number % 2:
            sessions.end(request)
        return request

    with ThreadPoolExecutor(8) as pool:
        requests = list(pool.map(sign_in, range(1600)))
    assert [bool(sessions.identify(request)) for request in requests] == [True, False] * 800


class YieldingAddress(str):
    """Comparing it lets other threads run, in the midst of the count of its failed attempts."""

    def __eq__(self, other):
        time.sleep(0)
        return super().__eq__(other)


def test_parallel_guesses_get_no_more_tries_than_guesses_in_turn(sessions):
    together = Barrier(5, timeout=PATIENCE)

    def guess(_):
        together.wait()
        with pytest.raises(HTTPException) as refused:
            sessions.begin(YieldingAddress("one host"), token="guess")
        return refused.value.status_code

    with ThreadPoolExecutor(5) as pool:
        statuses = list(pool.map(guess, range(50)))
    assert sorted(statuses) == [401] * MAX_FAILURES + [429] * (50 - MAX_FAILURES)


def test_nobody_waits_while_a_password_is_checked(sessions, monkeypatch):
    checking = Event()
    finish = Event()

    def slow_check(*_):
        checking.set()
        return finish.wait(PATIENCE)

    monkeypatch.setattr(User, "has_password", slow_check)
    token = sessions.invite("olga")
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(sessions.begin, "one host", name="viktor", password="anything")
        assert checking.wait(PATIENCE)
        _, key = sessions.begin("another host", token=token)
        assert sessions.identify(with_cookie(sessions, key)).name == "olga"
        assert not slow.done()
        finish.set()
