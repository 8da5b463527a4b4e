"""How a fault reaches the user: as a one-line error, or as one log line for as long as it lasts."""

import logging

log = logging.getLogger("connectors.history")


class HistoryError(Exception):
    """A fault of the disk, SQLite, the network or the server, in one line with cause and hint."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.splitlines()))


class Damaged(HistoryError):
    """A file that is torn or overwritten."""


class PresentFault:
    """The present fault of one background job."""

    def __init__(self, recovery: str) -> None:
        self.text: str | None = None
        self._recovery = recovery
        self._logged: set[str] = set()

    def report(self, error: Exception) -> None:
        self.text = str(error if isinstance(error, HistoryError) else HistoryError(f"History: {error!r}"))
        # A server may word each answer differently, so one outage gets only a few lines.
        if self.text not in self._logged and len(self._logged) < 5:
            self._logged.add(self.text)
            log.warning("%s", self.text)

    def clear(self) -> None:
        if self.text is not None:
            log.info("%s", self._recovery)
        self.text = None
        self._logged.clear()
