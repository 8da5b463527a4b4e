"""Timer switches."""

from twin.files.descriptions import Labelled
from twin.files.expressions import constant
from twin.files.fields import Time


class Timer(Labelled):
    """A timer switch.

    1 in a window that recurs, and 0 between. It counts from Monday 00:00 in the plant's time zone.
    """

    every: Time
    """Its period."""
    lasts: Time
    """Its time on."""
    at: Time = constant(0)
    """Its start within the period."""
