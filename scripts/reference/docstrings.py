"""The docstrings that stand under a class's fields, which Python itself does not keep."""

from sphinx.pycode import ModuleAnalyzer


def field_docstring(owner: type, field: str) -> str:
    """Raises LookupError if neither the class nor a parent has one."""
    for kind in owner.__mro__:
        if kind.__module__.startswith(("twin.", "connectors.")):
            found = ModuleAnalyzer.for_module(kind.__module__).find_attr_docs()
            if lines := found.get((kind.__qualname__, field)):
                return " ".join(lines).strip()
    raise LookupError(f"{owner.__module__}: {owner.__name__}.{field} needs a docstring for the manual.")
