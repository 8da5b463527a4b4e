"""A twin's state, made up for a test."""

from dataclasses import replace

from twin.live.state import ForecastSummary, HistoryState, TwinState

_IN_CONTROL = TwinState(
    plant="plant",
    version="0123456789",
    mode="control",
    alive=True,
    connected=True,
    plc_alive=True,
    permit=True,
    armed=True,
    writing=True,
    obstacle=None,
    ticks=0,
    late_ticks=0,
    writes=0,
    history=HistoryState(
        "sqlite", spooled=0, refused=0, dropped=0, problem=None, spool_share=0, free_bytes=None
    ),
    plan=None,
    forecast=ForecastSummary(time=None, until=None, age_s=None, limits={}, problem="it is turned off"),
    alarms=(),
    events=(),
)


def twin_state(**changes):
    """That of a healthy twin in control, but for the changes."""
    return replace(_IN_CONTROL, **changes)
