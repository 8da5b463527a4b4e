"""Errors that are the user's to mend, and so never end in a traceback."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input to any function, or a slip in a file. The message says where, what, and what to do."""


class RunError(RuntimeError):
    """The input was sound, but the run could not finish, or a running twin gave no answer."""


# For a warning that names a command's flags. Within a call from Python, it names the arguments instead.
callers_words: ContextVar[Callable[[str], str]] = ContextVar("callers_words", default=str)

TOO_LONG_A_CHAIN = "names are worked out from each other in too long a chain. Join some of its links."


def suggest(word: object, known: Iterable[object]) -> str:
    """A sentence to append to a message about an unknown name."""
    names = [str(name) for name in known]
    by_lower = {name.lower(): name for name in names}
    if close := get_close_matches(str(word).lower(), by_lower, n=1, cutoff=0.6):
        return f' Did you mean "{by_lower[close[0]]}"?'
    return f" Choose from: {', '.join(names)}." if 0 < len(names) <= 24 else ""
