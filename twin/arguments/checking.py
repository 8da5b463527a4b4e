"""The one check of what a public function or method is given. An argument's name tells its kind."""

import inspect
import re
import reprlib
from collections.abc import Callable, Collection
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from twin.arguments import kinds
from twin.files.errors import InputError, callers_words, suggest

P = ParamSpec("P")
R = TypeVar("R")

READERS: dict[str, kinds.Reader] = {
    **dict.fromkeys(("span", "every", "mean_from", "after", "skip", "at", "lasts"), kinds.span),
    **dict.fromkeys(("signals", "known", "use", "only", "without"), kinds.names),
    **dict.fromkeys(("labels", "baseline", "tracking", "table", "control"), kinds.yes_or_no),
    **dict.fromkeys(("overrides", "set", "scale", "fields"), kinds.settings),
    **dict.fromkeys(("out", "path", "data_dir"), kinds.path),
    **dict.fromkeys(("url", "cluster", "question"), kinds.text),
    **dict.fromkeys(("hold_out", "probability"), kinds.share),
    **dict.fromkeys(("members", "workers"), kinds.WholeNumber(1)),
    "self": lambda value: value,
    "plant": kinds.plant,
    "scenarios": kinds.whole_names,
    "fit": kinds.fitted_names,
    "file": kinds.recording,
    "influent": kinds.table,
    "horizons": kinds.spans,
    "score_from": kinds.moment,
    "bounds": kinds.bounds,
    "changes": kinds.list_of_settings,
    "hints": kinds.hints,
    "seed": kinds.WholeNumber(0),
    "solver": kinds.OneOf(("rodas", "cvodes")),
    "level": kinds.OneOf(("mean", "p05", "p50", "p95")),
    "progress": kinds.function,
}
_SPECIAL: dict[str, dict[str, kinds.Reader]] = {
    "compare": {"plant": kinds.plants, "scenarios": kinds.names_or_span}
}
_OF_LOADING = {"scenario": "scenarios", "scenarios": "scenarios", "overrides": "overrides"}
_LOAD_FIRST = " Load the plant with it first: twin.load_plant(plant, scenarios, overrides)."
_FLAGS = {"for": "span"}  # a flag that is not spelt like its argument
_FLAG = re.compile(r'"[^"]*"|`[^`]*`|twin [a-z]+ .*|(?<![\w/.-])--([a-z]+(?:-[a-z]+)*)')


class CallError(InputError, TypeError):
    """A call that Python itself would refuse, or an argument of the wrong kind."""


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """The function, given only plain arguments, and with errors that name arguments in place of flags.

    None stands for the default of an argument that may be left out and is no number, word or switch.
    """
    signature = inspect.signature(function)
    special = _SPECIAL.get(function.__name__, {})
    readers = {name: special.get(name) or READERS[name] for name in signature.parameters}
    in_python = partial(_in_python, arguments=readers)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> R:
        given = _bind(function.__name__, signature, arguments, keywords)
        plain = {
            name: _read(name, readers[name], value)
            for name, value in given.items()
            if value is not None or signature.parameters[name].default not in (None, ())
        }
        before = callers_words.set(in_python)
        try:
            return function(**plain)  # type: ignore[call-arg]
        except InputError as error:
            error.args = (in_python(str(error)),)
            raise
        finally:
            callers_words.reset(before)

    return call


def _bind(
    function: str, signature: inspect.Signature, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> dict[str, Any]:
    known = [name for name in signature.parameters if name != "self"]
    for name in (name for name in keywords if name not in known):
        is_of_loading = _OF_LOADING.get(name, "plant") not in known and "plant" in known
        hint = _LOAD_FIRST if is_of_loading else suggest(name, known)
        raise CallError(f'{function}() has no argument "{name}".{hint}')
    try:
        return signature.bind(*arguments, **keywords).arguments
    except TypeError as error:
        raise CallError(f"{function}(): {error}. It takes: {', '.join(known)}.") from None


def _read(name: str, reader: kinds.Reader, value: Any) -> Any:
    try:
        return reader(value)
    except kinds.UnfitError as error:
        is_plain = value is None or isinstance(value, str | int | float | list | tuple | dict)
        shown = " ".join(reprlib.repr(value).split()) if is_plain else f"this {type(value).__name__}"
        raise CallError(f"{name}: give {error}, not {shown}.{error.advice}") from None


def _in_python(message: str, arguments: Collection[str]) -> str:
    """Quoted text and whole commands stay as they are."""
    hinted: list[str] = []

    def spelt(found: re.Match[str]) -> str:
        name = _FLAGS.get(found[1]) or (found[1] or "").replace("-", "_")
        if name in arguments:
            return name
        if "hints" in arguments and name in kinds.hint_names():
            hinted.append(name)
            return name
        return found[0]

    message = _FLAG.sub(spelt, re.sub("^--scenario:", "scenarios:", message))
    return message + (f" In Python, write hints=twin.Hints({hinted[0]}=...)." if hinted else "")
