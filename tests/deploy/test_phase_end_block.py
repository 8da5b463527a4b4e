"""The Structured Text block ends a phase when the simulated PLC does, on random histories."""

from random import Random

from tests.deploy.structured_text import Block
from tests.needs import ROOT
from twin import load_plant
from twin.world.compiled_plant import compile_plant
from twin.world.simulated_plant import SimulatedPlant

TIMES = {"Earliest": 30.0, "Fixed": 150.0, "Latest": 200.0, "HeldFor": 10.0}
# Each drill with its usual value, its other one, and the chances in a minute that it comes and goes.
DRILLS = {
    "nh4.offset": (20, 0, 0.02, 0.2),
    "nh4.failed": (0, 1, 0.003, 0.02),
    "nh4.doubt": (0, 1, 0.005, 0.02),
    "permit": (1, 0, 0.005, 0.1),
    "a.hold": (0, 1, 0.005, 0.1),
}


def test_the_block_ends_each_phase_in_the_same_minute_as_the_simulated_plc():
    simulated = SimulatedPlant(compile_plant(load_plant(ROOT / "tests" / "small_plants" / "two_sbrs.yaml")))
    state = simulated.state
    block = Block("TwinPhaseEnd").scan(**TIMES)
    random = Random(0)
    now = {name: usual for name, (usual, *_) in DRILLS.items()}
    lengths = []
    for _ in range(8000):
        for name, (usual, other, comes, goes) in DRILLS.items():
            if random.random() < (comes if now[name] == usual else goes):
                now[name] = other if now[name] == usual else usual
        now["nh4.doubt"] *= now["permit"]  # as the emulator clears the tag
        state.restore(now | {"nh4.scale": 0})
        was_in_phase = bool(state["a.phase"][0] == 1)
        minutes = round(1440 * state["a.phase_time"][0], 6)
        simulated.read()
        readings = {"Met": not now["nh4.offset"], "ReadingsGood": not now["nh4.failed"]}
        place = {"InPhase": was_in_phase, "Running": was_in_phase and not now["a.hold"]}
        block.scan(
            **readings,
            **place,
            PhaseMinutes=minutes,
            Permitted=bool(now["permit"]),
            Doubt=bool(now["nh4.doubt"]),
        )
        assert block["Done"] == (was_in_phase and state["a.phase"][0] != 1)
        simulated.advance(1 / 1440)
        if was_in_phase and state["a.phase"][0] != 1:
            lengths.append(round(1440 * state["a.phase.aerate.lasted"][0]))
            # The simulated PLC has a timer, which ran out before the next look.
            assert block["Done"] or block.scan(PhaseMinutes=minutes + 1)["Done"]
    assert {150, 200} < set(lengths)
    assert min(lengths) < 100


def test_a_doubt_lasts_until_the_twin_or_the_permit_takes_it_back():
    block = Block("TwinPhaseEnd").scan(**TIMES, ReadingsGood=True, Permitted=True, Doubt=True)
    assert [block.scan(Permitted=on)["OnFixedTime"] for on in (True, False, True)] == [True, False, False]
