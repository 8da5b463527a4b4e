"""S. P. P. Ottengraf (TH Eindhoven), a two-part article on step aeration in H2O, tables II to IV."""

import pytest

import twin

L_F = 1248
Y = 0.56
L_M = 287
MU = 0.9
K2 = 0.03

# Feed, (alpha, tau, x), then f_1, f_5, s_1 and s_5 as published and by a reference calculation, and the
# distance allowed from the published f and s. The source's iteration seems to have stopped early in the
# rows where that is wide. Table IV's distance for s is relative.
TABLES = [
    ("head", (0.82, 1.95, 1), (0.12, 0.23, 0.12, 0.22), (0.066, 0.125, 0.063, 0.120), 0.12, None),
    ("head", (0.92, 2.0, 1), (0.23, 0.41, 0.22, 0.39), (0.187, 0.336, 0.179, 0.321), 0.08, None),
    ("head", (0.96, 2.0, 1), (0.25, 0.43, 0.24, 0.41), (0.205, 0.361, 0.196, 0.345), 0.08, None),
    ("head", (0.93, 2.85, 1), (0.51, 0.87, 0.48, 0.81), (0.506, 0.872, 0.475, 0.816), 0.01, None),
    ("head", (0.99, 2.85, 1), (0.52, 0.87, 0.49, 0.82), (0.519, 0.873, 0.487, 0.817), 0.01, None),
    ("head", (1.10, 4.45, 1), (0.65, 0.98, 0.59, 0.88), (0.647, 0.976, 0.586, 0.874), 0.01, None),
    ("step", (0.82, 1.95, 1), (0.65, 0.65, 0.61, 0.61), (0.650, 0.650, 0.615, 0.615), 0.01, None),
    ("step", (0.86, 2.0, 1), (0.63, 0.63, 0.59, 0.59), (0.671, 0.671, 0.633, 0.633), 0.05, None),
    ("step", (0.89, 2.65, 1), (0.81, 0.81, 0.75, 0.75), (0.810, 0.810, 0.750, 0.750), 0.01, None),
    ("step", (0.89, 2.85, 1), (0.83, 0.83, 0.76, 0.76), (0.831, 0.831, 0.766, 0.766), 0.01, None),
    ("step", (1.06, 4.45, 1), (0.91, 0.91, 0.80, 0.80), (0.909, 0.909, 0.802, 0.802), 0.01, None),
    ("head", (0.59, 1.30, 0.40), (0.79, 1.0, 6.02, 6.10), (0.805, 1.000, 6.421, 6.488), 0.03, 0.11),
    ("head", (0.32, 1.44, 0.33), (0.61, 1.0, 2.98, 3.27), (0.521, 0.989, 2.124, 2.527), 0.10, 0.30),
    ("head", (0.16, 2.08, 0.17), (0.71, 1.0, 3.13, 3.27), (0.734, 1.000, 3.441, 3.552), 0.03, 0.11),
]
# Feed, alpha, x and the reference tau below which the sludge washes out.
WASH_OUT = [
    ("head", 0, 1, 7.125),
    ("step", 0, 1, 1.425),
    ("head", 1, 1, 1.845),
    ("head", 0.3, 0.5, 1.327),
    ("step", 0.3, 0.5, 0.812),
]


def steady(feed, alpha, tau, x):
    return twin.steady(
        twin.load_plant("step-feed-cascade", [f"{feed}-feed"], {"alpha": alpha, "tau": tau, "x": x})
    )


@pytest.mark.parametrize(("feed", "settings", "published", "reference", "distance", "relative"), TABLES)
def test_steady_states_are_those_of_the_tables(feed, settings, published, reference, distance, relative):
    result = steady(feed, *settings)
    f = [1 - result.final[f"tank{n}.L"] / L_F for n in (1, 5)]
    s = [result.final[f"tank{n}.S"] / (Y * L_F) for n in (1, 5)]
    assert f + s == pytest.approx(reference, rel=0.002, abs=0.002)
    assert f == pytest.approx(published[:2], abs=distance)
    assert s == pytest.approx(published[2:], rel=relative, abs=distance)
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


@pytest.mark.parametrize(("feed", "conversion"), [("head", 0.032), ("step", 0.395)])
def test_step_feed_survives_a_surge_that_empties_head_feed(feed, conversion):
    result = twin.simulate(twin.load_plant("step-feed-cascade", [f"{feed}-feed", "surge"]), "24h")
    assert result.kpis["conversion"] == pytest.approx(conversion, abs=0.002)
