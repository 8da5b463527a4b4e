"""The deadline on a request to a server."""

import asyncio

import pytest
from asyncua.common.utils import wait_for

from connectors.opcua.deadline import deadline


def test_an_answer_that_comes_just_as_the_time_is_up_is_a_timeout():
    async def ask():
        loop = asyncio.get_running_loop()
        answer = loop.create_future()
        async with deadline(0):
            loop.call_soon(answer.set_result, "late")
            await wait_for(answer, 10)

    with pytest.raises(TimeoutError):
        asyncio.run(ask())
