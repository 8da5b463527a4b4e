"""The step-feed cascade against its published tables.

S. P. P. Ottengraf (TH Eindhoven), a two-part article on step aeration in H2O, tables II to IV.
"""

import pytest

from tests.bundled_runs.step_feed_cascade import conversion_and_sludge, steady

# Feed, (alpha, tau, x), then f_1, f_5, s_1 and s_5, and the distance allowed from f and s. The source's
# iteration seems to have stopped early in the rows where that is wide. Table IV's distance for s is relative.
TABLES = [
    ("head", (0.82, 1.95, 1), (0.12, 0.23, 0.12, 0.22), 0.12, None),
    ("head", (0.92, 2.0, 1), (0.23, 0.41, 0.22, 0.39), 0.08, None),
    ("head", (0.96, 2.0, 1), (0.25, 0.43, 0.24, 0.41), 0.08, None),
    ("head", (0.93, 2.85, 1), (0.51, 0.87, 0.48, 0.81), 0.01, None),
    ("head", (0.99, 2.85, 1), (0.52, 0.87, 0.49, 0.82), 0.01, None),
    ("head", (1.10, 4.45, 1), (0.65, 0.98, 0.59, 0.88), 0.01, None),
    ("step", (0.82, 1.95, 1), (0.65, 0.65, 0.61, 0.61), 0.01, None),
    ("step", (0.86, 2.0, 1), (0.63, 0.63, 0.59, 0.59), 0.05, None),
    ("step", (0.89, 2.65, 1), (0.81, 0.81, 0.75, 0.75), 0.01, None),
    ("step", (0.89, 2.85, 1), (0.83, 0.83, 0.76, 0.76), 0.01, None),
    ("step", (1.06, 4.45, 1), (0.91, 0.91, 0.80, 0.80), 0.01, None),
    ("head", (0.59, 1.30, 0.40), (0.79, 1.0, 6.02, 6.10), 0.03, 0.11),
    ("head", (0.32, 1.44, 0.33), (0.61, 1.0, 2.98, 3.27), 0.10, 0.30),
    ("head", (0.16, 2.08, 0.17), (0.71, 1.0, 3.13, 3.27), 0.03, 0.11),
]


@pytest.mark.parametrize(("feed", "settings", "published", "distance", "relative"), TABLES)
def test_steady_states_are_those_of_the_tables(feed, settings, published, distance, relative):
    f, s = conversion_and_sludge(steady(feed, *settings))
    assert f == pytest.approx(published[:2], abs=distance)
    assert s == pytest.approx(published[2:], rel=relative, abs=distance)
