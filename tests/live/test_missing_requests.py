"""No request of a healthy bundled plant is taken for missing, wherever in its cycle the twin starts."""

import pytest

from tests.live.linked import Linked
from twin import load_plant
from twin.live.journal import Journal
from twin.live.request_watch import RequestWatch
from twin.live.running_twin import RunningTwin

pytestmark = pytest.mark.slow

SBR = "sludge-liquor-sbr"
HOUR = 1 / 24


class Watched(Linked):
    """`verdicts` has what the watch made of each request that it judged."""

    def __init__(self, plant, folder):
        super().__init__(plant, folder)
        self._twin = RunningTwin(
            self._compiled, "control", None, Journal(Unstored(), "UTC"), folder, "rodas", 0
        )
        self.live_model = self._twin.live_model
        self.authority = self._twin.authority
        self._watch = RequestWatch()
        self.verdicts = []

    def _tick(self, recorder, faults, frame):
        super()._tick(recorder, faults, frame)
        self.verdicts += self._watch.review(self._twin, self._twin.read_state()).values()

    def run(self, days, *, serving=True):
        super().run(days, serving=serving)
        if serving:
            self._twin.close()
        return self


class Unstored:
    """A history that keeps nothing."""

    def record(self, points):
        pass


@pytest.mark.parametrize(
    ("name", "scenarios", "overrides", "late"),
    [
        *((SBR, [], {}, hours * HOUR) for hours in (0, 1, 2.5, 5, 7.25)),
        (SBR, ["fixed-dose"], {}, HOUR),
        (SBR, ["scheduled-do"], {"scheduler.approval": True, "scheduler.rounds": 1}, 0),
        ("anammox-mbbr", [], {}, 0),
        ("boulder-basin", [], {}, 0),
        ("bsm1", [], {}, 0),
        ("pressure-sewer", [], {}, 0),
        ("whitewater-kidney", [], {}, 0),
    ],
    ids=str,
)
def test_a_healthy_plant_misses_no_request(tmp_path, name, scenarios, overrides, late):
    plant = load_plant(name, scenarios, overrides | {"tracking.members": 0})
    watched = Watched(plant, tmp_path).run(late, serving=False).run(18 * HOUR)
    assert set(watched.verdicts) == {None}
