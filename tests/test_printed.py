"""A figure's last printed digit sets its tolerance, down to that of the solver."""

import pytest

from tests.printed import printed


@pytest.mark.parametrize(
    ("figure", "near", "far"),
    [("4", 5.4, 5.6), ("4.00", 3.986, 3.984), ("0.000", -0.0014, -0.0016), ("6621.62", 6628, 6629)],
)
def test_a_printed_figure_equals_only_what_is_near(figure, near, far):
    assert near == printed(figure)
    assert far != printed(figure)
