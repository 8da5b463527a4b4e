"""The step-feed cascade against a reference calculation of the same equations, and a closed form."""

import pytest

import twin
from tests.bundled_runs.step_feed_cascade import L_F, Y, conversion_and_sludge, steady
from tests.printed import printed, printed_row

L_M = 287
MU = 0.9
K2 = 0.03

# Feed, (alpha, tau, x), then f_1, f_5, s_1 and s_5.
STEADY = [
    ("head", (0.82, 1.95, 1), "0.066 0.125 0.063 0.120"),
    ("head", (0.92, 2.0, 1), "0.187 0.336 0.179 0.321"),
    ("head", (0.96, 2.0, 1), "0.205 0.361 0.196 0.345"),
    ("head", (0.93, 2.85, 1), "0.506 0.872 0.475 0.816"),
    ("head", (0.99, 2.85, 1), "0.519 0.873 0.487 0.817"),
    ("head", (1.10, 4.45, 1), "0.647 0.976 0.586 0.874"),
    ("step", (0.82, 1.95, 1), "0.650 0.650 0.615 0.615"),
    ("step", (0.86, 2.0, 1), "0.671 0.671 0.633 0.633"),
    ("step", (0.89, 2.65, 1), "0.810 0.810 0.750 0.750"),
    ("step", (0.89, 2.85, 1), "0.831 0.831 0.766 0.766"),
    ("step", (1.06, 4.45, 1), "0.909 0.909 0.802 0.802"),
    ("head", (0.59, 1.30, 0.40), "0.805 1.000 6.421 6.488"),
    ("head", (0.32, 1.44, 0.33), "0.521 0.989 2.124 2.527"),
    ("head", (0.16, 2.08, 0.17), "0.734 1.000 3.441 3.552"),
]
# Feed, alpha, x and the reference tau below which the sludge washes out.
WASH_OUT = [
    ("head", 0, 1, 7.125),
    ("step", 0, 1, 1.425),
    ("head", 1, 1, 1.845),
    ("head", 0.3, 0.5, 1.327),
    ("step", 0.3, 0.5, 0.812),
]


@pytest.mark.parametrize(("feed", "settings", "reference"), STEADY)
def test_steady_states_are_those_of_the_reference(feed, settings, reference):
    result = steady(feed, *settings)
    f, s = conversion_and_sludge(result)
    assert f + s == printed_row(reference)
    assert result.kpis["conversion"] == pytest.approx(f[1])


@pytest.mark.parametrize(("alpha", "tau"), [(0, 2), (0.5, 3), (4, 10), (1, 1.4251)])
def test_step_feed_without_a_settler_is_one_mixed_tank(alpha, tau):
    final = steady("step", alpha, tau, 1).final
    substrate = L_M / (MU * tau / (1 + K2 * tau) - 1)
    for n in range(1, 6):
        assert final[f"tank{n}.L"] == pytest.approx(substrate, rel=1e-4)
        assert final[f"tank{n}.S"] == pytest.approx(Y * (L_F - substrate) / (1 + K2 * tau), rel=1e-4)


@pytest.mark.parametrize(("feed", "alpha", "x", "tau"), WASH_OUT)
def test_sludge_washes_out_just_below_the_critical_residence_time(feed, alpha, x, tau):
    assert steady(feed, alpha, tau - 0.001, x).final["tank5.S"] == pytest.approx(0, abs=1e-4)
    assert steady(feed, alpha, tau + 0.001, x).final["tank5.S"] > 0.1


@pytest.mark.parametrize(("feed", "conversion"), [("head", "0.032"), ("step", "0.395")])
def test_step_feed_survives_a_surge_that_empties_head_feed(feed, conversion):
    result = twin.simulate(twin.load_plant("step-feed-cascade", [f"{feed}-feed", "surge"]), "24h")
    assert result.kpis["conversion"] == printed(conversion)
