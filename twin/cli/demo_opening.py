"""A demo beside its service: the link once the history is there, and the totals from the emulator."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from pydantic import TypeAdapter

from twin.files.units import DAY, format_span
from twin.live.service import Service
from twin.live.state import RecipeComparison

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Demo:
    """`past` is the days of history that come first, and `lines` are those that the emulator prints."""

    past: float
    lines: Iterable[str]

    @contextmanager
    def opening(self, service: Service, link: str) -> Iterator[Callable[[], str]]:
        """Gives the text that stands for the link in the terminal's table."""
        ended = threading.Event()

        def share_done() -> float:
            return service.seconds_run / (self.past * DAY) if self.past else 1.0

        def invite() -> None:
            while share_done() < 1:
                if ended.wait(0.1):
                    return
            log.info("Open the console as an operator: %s", link)

        threading.Thread(target=self._relay, args=[service], daemon=True).start()
        if self.past:
            log.info("Running %s of history first. The link to the console follows.", format_span(self.past))
            threading.Thread(target=invite, daemon=True).start()
        else:
            invite()
        try:
            yield lambda: link if share_done() >= 1 else f"Running the history: {100 * share_done():.0f} %"
        finally:
            ended.set()

    def _relay(self, service: Service) -> None:
        with suppress(ValueError):  # the pipe is closed at the end, perhaps within a line
            for line in self.lines:
                service.show_comparison(TypeAdapter(RecipeComparison).validate_json(line))
