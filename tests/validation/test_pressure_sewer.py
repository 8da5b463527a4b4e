"""The pressure sewer against the published figures.

A master's thesis on J. Vollertsen's anoxic WATS concept (Aalborg University, about 2007).
"""

import numpy as np
import pytest

from tests.bundled_runs.pressure_sewer import design, hose, pool
from tests.printed import printed


def about(centre, width):
    return centre - width, centre + width


# The check, how it is obtained, the published value, and the range that is accepted. A pool is 1,000 random
# draws, which are not those of the thesis.
CHECKS = [
    ("design, 18.2 °C", lambda: design(T=18.2, dose=20), 10.5, about(10.5, 0.45)),
    ("design, 7.3 °C", lambda: design(T=7.3, dose=20), 14.5, about(14.5, 0.3)),
    ("design, slow diffusion", lambda: design(T=7.3, D_SS=0.7e-4, D_NOx=1.148e-4), 15.4, about(15.4, 0.3)),
    ("lab pool, 25: least", lambda: pool("lab-uncertainty", 25).min(), 1, (-1e-3, 4)),
    ("lab pool, 25: most", lambda: pool("lab-uncertainty", 25).max(), 20, (19, 22)),
    ("lab pool, 20: least", lambda: pool("lab-uncertainty", 20).min(), 0, (-1e-3, 0.1)),
    ("lab pool, 20: most", lambda: pool("lab-uncertainty", 20).max(), 16, (14.5, 17)),
    ("field pool: below 5", lambda: np.mean(pool("field-uncertainty", 8) < 5), 0.95, (0.91, 0.98)),
    ("field pool: exhausted", lambda: np.mean(pool("field-uncertainty", 8) < 0.05), 0.05, (0.02, 0.11)),
]


@pytest.mark.parametrize(("obtain", "accepted"), [pytest.param(c[1], c[3], id=c[0]) for c in CHECKS])
def test_the_nox_that_is_left_is_as_published(obtain, accepted):
    assert accepted[0] <= obtain() <= accepted[1]


def test_the_flow_in_the_hose_has_the_published_reynolds_number():
    assert hose("reynolds") == printed("1665")
