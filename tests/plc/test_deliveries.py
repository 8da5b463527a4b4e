"""What becomes of writes that do not show at once."""

from connectors.opcua import Sample, Written
from twin.plc.deliveries import Deliveries


class Gateway:
    """One tag, whose value the test sets. A poll comes each second."""

    def __init__(self):
        self.deliveries = Deliveries(lambda key, value, sample: sample.value == value)
        self.held = 0
        self.now = 0.0

    def write(self, value):
        outcome = "confirmed" if value == self.held else "differs"
        return self.deliveries.add("tag", Written(outcome, value, self.held, "Good"), self.now)

    def show(self, *values):
        for self.held in values:
            self.now += 1
            self.deliveries.see({"tag": Sample(self.held, "good", "Good", None, self.now)}, self.now)
            self.deliveries.give_up(after=5)


def test_writes_are_confirmed_in_turn_and_the_lag_is_learned():
    gateway = Gateway()
    first, second = gateway.write(1), gateway.write(2)
    gateway.show(0, 0, 1)
    assert (first.has_shown, second.is_open, gateway.deliveries.lag) == (True, True, 2)
    gateway.show(2)
    assert (second.has_shown, gateway.deliveries.awaited_tags()) == (True, [])


def test_a_write_that_never_shows_ends_as_differing():
    gateway = Gateway()
    lost = gateway.write(1)
    gateway.show(*[0] * 5)
    assert lost.is_open
    gateway.show(0)
    assert (lost.is_open, lost.was_overtaken, lost.result.outcome) == (False, False, "differs")


def test_the_old_value_confirms_nothing_while_another_is_under_way():
    gateway = Gateway()
    away, back = gateway.write(1), gateway.write(0)
    gateway.show(0, 1)
    assert (away.has_shown, back.is_open) == (True, True)
    gateway.show(0)
    assert back.has_shown


def test_a_value_that_passed_between_two_polls_is_unknown_and_no_fault():
    gateway = Gateway()
    missed, last = gateway.write(1), gateway.write(2)
    gateway.show(2)
    assert (missed.result.outcome, missed.was_overtaken, last.has_shown) == ("unknown", True, True)


def test_what_is_under_way_when_the_link_ends_may_have_landed():
    gateway = Gateway()
    delivery = gateway.write(1)
    gateway.deliveries.abandon()
    assert (delivery.is_open, delivery.result.outcome) == (False, "unknown")
