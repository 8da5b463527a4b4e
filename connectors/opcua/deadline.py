"""A time limit that holds around asyncua."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


@asynccontextmanager
async def deadline(seconds: float) -> AsyncIterator[None]:
    """Raises TimeoutError.

    When an answer arrives just as the time is up, as after a pause of the whole process, asyncua raises its
    own kind of CancelledError. Python 3.11's `timeout` lets that through, and it would end the service.
    """
    async with asyncio.timeout(seconds):
        try:
            yield
        except asyncio.CancelledError:
            raise asyncio.CancelledError from None
