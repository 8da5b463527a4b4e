"""What the filter estimates where the plant file does not say."""

import pytest

from tests.tracking.demo_run import DemoRun
from twin import load_plant
from twin.tracking.default_unknowns import kinetic_constants, loads

KIDNEY = "whitewater-kidney"


def test_it_takes_rates_and_half_saturations_and_no_yield():
    assert kinetic_constants(load_plant(KIDNEY)) == ["mu", "b", "k_h", "k_a", "K_S", "K_O", "K_NH", "K_P"]


def test_it_takes_loads_and_not_the_largest_dose():
    assert loads(load_plant(KIDNEY)) == ["L_SS", "L_XS", "L_XI"]


def test_it_leaves_alone_what_an_operator_or_an_event_sets():
    changes = {"console.knobs": ["mu"], "events": [{"at": "1 d", "set": {"b": "0.5 * b"}}]}
    assert not {"mu", "b"} & set(kinetic_constants(load_plant(KIDNEY, (), changes)))


def test_a_constant_that_is_set_in_a_running_twin_takes_effect():
    run = DemoRun(KIDNEY).run(0.05)
    run.model.restore({"k_a": 5})
    run.run(run.file.tick)
    assert run.model["k_a"][0] == pytest.approx(5, rel=0.1)


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_restart_keeps_what_was_learned_unless_the_file_gives_a_new_value(is_edited):
    saved = DemoRun(KIDNEY).run(0.1).loop.tracker.members()
    run = DemoRun(KIDNEY, overrides={"k_a": 0.5} if is_edited else {})
    ensemble = run.loop.tracker.ensemble
    ensemble.seed(run.model, saved)
    assert ensemble.state["mu"].tolist() == saved["mu"]
    assert ensemble.state["k_a"].mean() == pytest.approx(0.5 if is_edited else 0.16, rel=0.1)
    assert ensemble.is_guessing == is_edited
