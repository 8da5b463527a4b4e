"""The short form of `make drills`."""

from contextlib import ExitStack

import pytest

from tests.drills import faults
from tests.drills.rigs import Basin, Sbr
from tests.drills.rules import drill

SHORT = {
    Basin: [
        faults.link_is_cut,
        faults.clock_jumps_back,
        faults.disk_is_full,
        faults.second_twin_takes_the_plc,
    ],
    Sbr: [faults.permit_is_withdrawn, faults.solver_fails, faults.twin_is_stopped_and_continued],
}


@pytest.mark.parametrize("kind", SHORT)
def test_no_fault_breaks_a_rule(kind, tmp_path):
    with ExitStack() as stack:
        rig = kind(tmp_path, stack)
        for fault in SHORT[kind]:
            drill(rig, fault, seed=1)
        assert rig.until(lambda state: state["writes"])
