"""Times on a plant's clock."""

import pytest

from twin import InputError
from twin.files.times import local_day, parse_time


def test_times_are_the_plants_own_and_are_never_guessed():
    monday_noon = parse_time("2026-06-01T12:00", "Europe/Stockholm", "--from")
    assert monday_noon == parse_time("2026-06-01T10:00Z", "America/Denver", "--from")
    assert local_day(monday_noon, "Europe/Stockholm") % 7 == pytest.approx(0.5)
    for text in ("2026-10-25T02:30", "2026-03-29T02:30", "01/06/2026"):
        with pytest.raises(InputError, match="--from"):
            parse_time(text, "Europe/Stockholm", "--from")
