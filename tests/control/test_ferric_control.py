"""The ferric control of `a2o`, on its daily load and with real sensors, against the best fixed dose."""

import pytest

import twin

LIMIT = 2.0  # g P/m³
DAYS = 70  # the PAO need some seven weeks to settle to the daily load
JUDGED = 14

pytestmark = pytest.mark.slow


def run(*scenarios, days=DAYS, **overrides):
    plant = twin.load_plant("a2o", [*scenarios, "real-sensors"], overrides)
    return twin.simulate(plant, f"{days}d", mean_from=f"{days - JUDGED}d")


def peak(result, since=DAYS - JUDGED):
    return result.to_pandas().loc[since:, "effluent.S_PO4"].max()


def smallest_fixed_dose():
    """In kg/d, by the secant method: the peak falls almost in a straight line with the dose."""
    tried = [(dose, peak(run("fixed-dose", fixed_iron=dose)) - LIMIT) for dose in (200.0, 220.0)]
    while abs(tried[-1][1]) > 1e-3:
        (before, was_over), (last, over) = tried[-2:]
        dose = last - over * (last - before) / (over - was_over)
        tried.append((dose, peak(run("fixed-dose", fixed_iron=dose)) - LIMIT))
    return tried[-1][0]


def test_control_keeps_the_limit_with_less_iron_than_any_fixed_dose():
    controlled = run("ferric-control")
    fixed = smallest_fixed_dose()
    used = controlled.kpis["iron_used"]
    print(f"\nControl: {used:.1f} kg/d, with a peak of {peak(controlled, 0):.3f}. Fixed: {fixed:.1f} kg/d.")
    assert peak(controlled, since=0) < LIMIT
    assert used < fixed


def test_feedback_follows_a_rise_in_phosphate_that_a_fixed_dose_does_not():
    rise = {"events": [{"at": "1 d", "set": {"feed_po4": "1.1 * feed_po4"}}], "fixed_iron": 209}
    controlled, fixed = (peak(run(name, days=42, **rise), 28) for name in ("ferric-control", "fixed-dose"))
    print(f"\nPeak under control: {controlled:.3f}. With the fixed dose: {fixed:.3f}.")
    assert controlled < LIMIT < fixed


def test_without_its_timing_the_same_control_breaks_the_limit():
    even = run("ferric-control", night_share=0)
    print(f"\nDosed evenly: {even.kpis['iron_used']:.1f} kg/d, with a peak of {peak(even):.3f}.")
    assert peak(even) > LIMIT
