"""The only exceptions that leave this package."""

from collections.abc import Mapping

_PROBLEMS_SHOWN = 5


class LinkError(Exception):
    """A fault of the link, in one line with cause and hint. If `permanent`, trying again cannot help."""

    def __init__(self, message: str, *, permanent: bool = False) -> None:
        super().__init__(" ".join(message.splitlines()))
        self.permanent = permanent


class TagError(LinkError):
    """Tags that cannot be used as asked. `problems` has the reason for each name."""

    def __init__(self, problems: Mapping[str, str], *, permanent: bool = False) -> None:
        shown = [f"tag {name}: {problem}" for name, problem in problems.items()][:_PROBLEMS_SHOWN]
        if len(problems) > len(shown):
            shown.append(f"and {len(problems) - len(shown)} more")
        super().__init__("; ".join(shown), permanent=permanent)
        self.problems = dict(problems)
