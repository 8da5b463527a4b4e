"""The webhook, against receivers that are busy, refuse, or have a private certificate."""

import json
from contextlib import closing

import pytest

from connectors.chat_text import as_chat_text
from connectors.retry_after import retry_after
from connectors.webhook import Webhook
from tests.certificates import issue
from tests.http_mock import mock_server
from tests.processes import eventually

NOON = "Sun, 01 Mar 2026 12:00:00 GMT"


def post_all(url, *messages, authority=None):
    with closing(Webhook(url, authority)) as webhook:
        for message in messages:
            webhook.post(message)


def bodies(receiver):
    return [json.loads(request.body) for request in receiver.requests]


@pytest.mark.parametrize("status", [302, 400, 403, 404, 410, 413])
def test_a_refused_message_does_not_hold_up_the_next(http_mock, caplog, status):
    http_mock.answer = lambda request: (status if b"first" in request.body else 200, b"")
    post_all(http_mock.url, {"text": "first"}, {"text": "second"})
    eventually(lambda: len(http_mock.requests) > 1)
    assert bodies(http_mock) == [{"text": "first"}, {"text": "second"}]
    assert f"refuses a message ({status})" in caplog.text


def test_a_receiver_with_a_priority_of_its_own_gets_the_message_without_ours(http_mock):
    http_mock.answer = lambda request: (400 if b"priority" in request.body else 200, b"")
    post_all(http_mock.url, {"text": "first", "id": "link", "priority": "high"})
    eventually(lambda: len(http_mock.requests) > 1)
    assert bodies(http_mock)[1] == {"text": "first", "id": "link"}


def test_a_busy_receiver_gets_the_message_after_the_time_that_it_names(http_mock):
    answers = [(429, b"", {"Date": NOON, "Retry-After": NOON.replace(":00 ", ":01 ")}), (200, b"")]
    http_mock.answer = lambda _: answers.pop(0)
    with closing(Webhook(http_mock.url)) as webhook:
        webhook.post({"text": "first"})
        eventually(lambda: not answers)
    first, second = http_mock.requests
    assert (second.body, second.time - first.time >= 1) == (first.body, True)


@pytest.mark.parametrize(
    ("asked", "seconds"),
    [
        (" 120 ", 120),
        ("Sun, 01 Mar 2026 12:02:00 GMT", 120),
        ("Sunday, 01-Mar-26 12:02:00 GMT", 120),
        ("Sun Mar  1 12:02:00 2026", 120),
        ("Sun, 01 Mar 2026 11:00:00 GMT", 0),
        ("9" * 400, 3600),
        *((nonsense, 0) for nonsense in ("", "soon", "-5", "nan", "Sun, 99 Mar 2026 12:02:00 GMT")),
    ],
    ids=lambda value: str(value)[:32],
)
def test_retry_after_is_read_in_each_form(asked, seconds):
    assert retry_after({"Date": NOON, "Retry-After": asked}) == seconds


def test_a_private_certificate_authority_is_trusted_only_when_named(tmp_path, caplog):
    authority, certificate = issue(tmp_path)
    with mock_server(certificate) as receiver, closing(Webhook(receiver.url)) as distrustful:
        distrustful.post({"text": "first"})
        eventually(lambda: "webhook_ca_certificate" in caplog.text)
        post_all(receiver.url, {"text": "second"}, authority=authority)
        assert eventually(lambda: bodies(receiver)) == [{"text": "second"}]


def test_ordinary_text_is_left_as_it_is():
    text = "N₂O (n2o_percent) may exceed 8 % at 2026-03-01 11:15:00: dose 2 m³/d."
    assert as_chat_text(text) == text


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ("<!channel> <@U1> <http://a.example|b>", "<"),
        ("ask @here", "@here"),
        ("[a](http://a.example)", "]("),
        ("*a* **b**", "*"),
        ("_a_ __b__", "_"),
        ("~a~ ~town-square", "~"),
        ("`a`", "`"),
        ("a :fire: b", ":fire:"),
        ("$a$", "$a"),
        ("a\n# b", "\n"),
        ("&lt;", "&lt;"),
    ],
)
def test_users_text_is_no_markup_in_a_chat(text, markup):
    assert markup not in as_chat_text(text)
