"""What counts as a change of an edited plant file, and which changes need a restart."""

import shutil

import pytest

from tests.needs import ROOT
from twin import load_plant
from twin.live.editing.last_run import load_last_run
from twin.live.editing.parameter_changes import changes_in_controllers, changes_to_hold, is_tenfold
from twin.live.editing.revisions import Revisions
from twin.world.compiled_plant import compile_plant

SMALL = ROOT / "tests/small_plants"


@pytest.fixture
def compared(tmp_path):
    """The comparison after an edit of the plant file, or of its model."""
    for name in ("guarded.yaml", "decay-model.yaml"):
        shutil.copy(SMALL / name, tmp_path)
    revisions = Revisions(compile_plant(load_plant(tmp_path / "guarded.yaml")), tmp_path, "rodas")

    def compare(old, new, name="guarded.yaml"):
        text = (tmp_path / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return revisions.compare()

    return compare


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("format: 2", "format: 1\ncurrency: EUR\nlabel: Our tank"),
        ("0.7 kg/d, label: Wanted dose, range: [0, 5]", "700 g/d, label: Dose, range: [0, 900]"),
        ("tank: {type", "tank: {label: Basin, type"),
        ("volume: 100 m3", "volume: 100000 L"),
        ("fallback: 0.9", "fallback: 900 g/d"),
        ("else 100 m3/d", "else 2 * 50000 L/d"),
        ("unit: g/m3, noise", "unit: mg N/L, noise"),
        ("tick: 1 h", "tick: 60 min"),
    ],
)
def test_a_label_a_range_or_another_spelling_is_no_change(compared, old, new):
    comparison = compared(old, new)
    assert (comparison.problem, comparison.changes, comparison.warnings) == (None, [], [])


@pytest.mark.parametrize(
    ("old", "new", "section"),
    [
        ("fallback: 0.9", "fallback: 0.9 g/d", "actuators"),
        ("unit: kg/d, request", "unit: g/d, request", "actuators"),
        ("noise: 0.01", "noise: 0.01, range: [0, 50]", "sensors"),
        ("stop_at <= t", "stop_at >= t", "influents"),
        ("stop_at + stop_days", "stop_at - stop_days", "influents"),
    ],
)
def test_another_meaning_needs_a_restart(compared, old, new, section):
    assert compared(old, new).problem == f"A change of {section} needs a restart of the service."


def test_the_parameters_that_ran_are_read_in_their_first_format(tmp_path):
    shutil.copy(ROOT / "tests/live/stored/parameters-1.json", tmp_path / "parameters.json")
    compiled = compile_plant(load_plant(SMALL / "guarded.yaml"))
    (held,) = changes_to_hold(load_last_run(tmp_path, compiled.plant), compiled, {})
    assert (held.text, held.before.range.high) == ("Largest dose: 20 kg/d → 2 kg/d", 30_000)


def test_a_models_parameter_is_compared_too(compared):
    (change,) = compared("k: 1 1/d", "k: 1 1/h", "decay-model.yaml").changes
    assert (change.text, change.tenfold) == ("k: 1 1/d → 24 1/d", True)


@pytest.mark.parametrize(
    ("before", "after", "tenfold"),
    [(0.07, 0.7, True), (1, 9.9, False), (-1, -10, True), (0, 1e-9, True), (2, -2, True), (0, 0, False)],
)
def test_tenfold_is_up_or_down_or_by_way_of_zero(before, after, tenfold):
    assert is_tenfold(before, after) == is_tenfold(after, before) == tenfold


def test_a_tenfold_change_of_a_number_in_a_controller_is_put_in_words_too():
    running = compile_plant(load_plant("boulder-basin"))
    edits = {"controllers.do_request.pi.Ti": "2 s", "controllers.do_request.pi.gain": 0.5}
    changes = changes_in_controllers(running, compile_plant(load_plant("boulder-basin", (), edits)))
    assert [(change.text, change.is_tenfold) for change in changes] == [("DO wanted, pi.Ti: 2 h → 2 s", True)]
