"""The whitewater kidney's steady states against the published ones.

L. Carlsson (2004), master's thesis, Industrial Electrical Engineering and Automation, Lund University,
Appendix D.
"""

import pytest

from tests.bundled_runs.whitewater_kidney import CASES, steady_state
from tests.printed import printed_row

slow = pytest.mark.slow
STEADY = {  # published, for cases A to F
    "N_in": "9.32 19.16 25.16 25.06 17.77 8.99",
    "P_in": "1.064 2.268 3.374 2.983 2.021 1.024",
    "machine.S_S": "3999 3998 3997 3997 3998 3999",
    "reactor1.S_NH": "3.00 6.00 8.00 7.95 5.59 2.90",
    "reactor1.S_P": "0.250 0.500 1.000 0.658 0.403 0.241",
    "reactor1.S_S": "3165 2235 1680 1687 2368 3195",
    "reactor1.X_BH": "2893 2904 2908 2907 2902 2892",
    "reactor2.S_NH": "0.204 0.210 0.441 0.400 0.208 0.204",
    "reactor2.S_P": "0.028 0.060 0.290 0.080 0.025 0.026",
    "reactor2.S_S": "2583 1019 88 98 1241 2634",
    "reactor2.X_BH": "2086 2076 2072 2073 2078 2087",
    "kidney_flow": "7616 3620 2758 2765 3911 7902",
    "removal": "0.354 0.745 0.978 0.975 0.690 0.341",
}


@pytest.mark.parametrize("case", [case if case == "A" else pytest.param(case, marks=slow) for case in CASES])
@pytest.mark.parametrize("name", STEADY)
def test_steady_state_is_the_published_one(case, name):
    """The thesis's machine COD lies up to 3 in 4000 under its set point, hence 0.3 %."""
    assert steady_state(case)[name] == printed_row(STEADY[name], rel=3e-3)["ABCDEF".index(case)]
