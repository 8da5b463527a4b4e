"""Which phases were entered or skipped between two ticks."""

from controllers.phases import Position, entered, remember, skipped


def test_the_end_of_a_hold_is_no_new_entry_into_its_phase():
    seen = remember(Position(-1, 3), Position(1, 3))
    assert not float(entered(1, Position(1, 3), seen))
    assert float(entered(1, Position(1, 4), seen))


def test_a_phase_that_passed_between_two_ticks_counts_as_skipped():
    assert [float(skipped(phase, Position(0, 4), Position(2, 3))) for phase in range(5)] == [0, 0, 0, 1, 1]
