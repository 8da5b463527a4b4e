"""A decorator that runs an async test in an event loop of its own."""

import asyncio
from functools import wraps


def in_loop(test):
    return wraps(test)(lambda *args, **kwargs: asyncio.run(test(*args, **kwargs)))
