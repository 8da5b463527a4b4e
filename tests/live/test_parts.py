"""The service's rules, each on its own."""

import asyncio
import json
import math
import shutil
from pathlib import Path

import pytest

from connectors.opcua import Sample, Written
from tests.live.linked import Linked
from twin import InputError, load_plant
from twin.files.times import local_day, parse_time
from twin.following import checkpoint
from twin.following.live_model import LiveModel
from twin.following.state import view
from twin.plc.authority import Authority
from twin.plc.handshake import Arming, PlcHeartbeat
from twin.plc.link import PlcFrame, PlcLink
from twin.plc.tags import CYCLE, HEARTBEAT, PERMIT, STEP, bind
from twin.world.compiled_plant import compile_plant

SBR = "sludge-liquor-sbr"
START = 1_800_000_000.0
READINGS = {"nox": 70, "n2o": 0.1, "nh4": 5, "do": 1, "pH": 7, "level": 6, "kla": 0, "cod": 1000}


def frame(hours, step=1, cycle=1, wall=0.0, since=None, **more):
    now = START + hours * 3600
    values = READINGS | {STEP: step, CYCLE: cycle, HEARTBEAT: wall, PERMIT: 1}
    values |= {f"ethanol.{part}": 0 for part in ("delivered", "ack", "fault", "local")} | more
    source = now if since is None else START + since * 3600
    samples = {name: Sample(value, "good", "Good", source, now) for name, value in values.items()}
    return PlcFrame(now, wall, values, samples)


@pytest.fixture(scope="module")
def compiled():
    return compile_plant(load_plant(SBR).with_real_sensors())


@pytest.fixture
def live_model(compiled):
    return LiveModel(compiled, bind(compiled.plant), "rodas", None)


def tick(live_model, *arguments, **more):
    return live_model.tick(frame(*arguments, **more), ["ethanol"], stale=False)


def test_a_dose_is_sent_until_it_is_acknowledged(live_model):
    assert list(tick(live_model, 0)) == [
        f"ethanol.{part}" for part in ("amount", "start", "duration", "cycle")
    ]
    assert tick(live_model, 0.1, since=0)["ethanol.cycle"] == 1
    assert tick(live_model, 0.2, since=0, **{"ethanol.ack": 1}) == {}


@pytest.mark.parametrize(
    "state",
    [
        {"step": 77},
        {"step": 0},
        {"step": 9},
        {"step": math.nan},
        {"step": 2},
        {"cycle": math.nan},
        {"since": -1},
    ]
    + [{f"ethanol.{part}": value} for part in ("delivered", "fault", "local") for value in (1, math.nan)],
    ids=str,
)
def test_when_in_doubt_no_dose_is_sent(live_model, state):
    assert tick(live_model, 0, **state) == {}


def test_the_model_follows_the_totaliser_and_the_reported_step(live_model):
    tick(live_model, 0)
    for count in range(1, 37):  # the PLC fills for three hours, and gives 20 L whatever was asked
        tick(live_model, count / 12, since=0, **{"ethanol.delivered": 0.02 * (count > 6)})
    estimates = view(live_model, advises=True)["estimates"]
    assert estimates["reactor.volume"]["value"] == pytest.approx(950.02)
    assert estimates["reactor.phase"]["value"] == 0


def test_a_cycle_that_was_not_seen_gives_no_kpi(live_model):
    tick(live_model, 0)
    tick(live_model, 8 * 3 + 4, step=3, cycle=4, since=8 * 3 + 3.5)
    shown = view(live_model, advises=True)
    assert shown["estimates"]["reactor.volume"]["value"] == pytest.approx(950.16, abs=0.01)
    assert shown["kpis"]["n2o_percent"]["value"] is None
    assert shown["controllers"]["dose"]["value"] is None


def test_a_cycle_number_is_not_written_after_a_refused_amount(compiled):
    class RefusingLink:
        types = {}
        calls = []

        async def write(self, values):
            self.calls.append(list(values))
            outcomes = {name: "refused" if "amount" in name else "confirmed" for name in values}
            return {name: Written(outcome, 0, 0, "") for name, outcome in outcomes.items()}

    plc = PlcLink(RefusingLink(), bind(compiled.plant), [])
    asyncio.run(plc.write({"ethanol.amount": 0.1, "ethanol.start": 0.1, "ethanol.cycle": 3}))
    assert RefusingLink.calls == [["ethanol.amount", "ethanol.start"]]


def test_writing_needs_the_mode_the_permit_and_a_moving_heartbeat():
    def allowed(mode="control", beats=(1, 2), overrides=None, **values):
        plc_heartbeat = PlcHeartbeat(300)
        for wall, beat in enumerate(beats):
            plc_heartbeat.see(last := frame(wall / 3600, wall=wall, **{HEARTBEAT: beat}, **values))
        return Authority(load_plant(SBR, overrides=overrides), mode, Arming()).review(last, plc_heartbeat)

    assert allowed() == allowed(beats=(32767, -32768)) == ["ethanol"]
    assert allowed("advise") == allowed("monitor") == []
    assert allowed(**{PERMIT: 0}) == allowed(**{PERMIT: math.nan}) == allowed(**{"ethanol.permit": 0}) == []
    assert allowed(beats=(1,)) == allowed(beats=(1, *[2] * 9)) == allowed(beats=(1, math.nan)) == []
    assert allowed(overrides={"actuators.ethanol.mode": "advise"}) == []


def test_control_resumes_after_short_interruptions_until_they_repeat():
    arming = Arming()
    for count in range(5):
        assert not arming.lost
        arming.last_beat = 100.0 * count
        arming.review(100.0 * count + 60, trip_after=10, resume_within=1800)
    assert arming.lost == "control was interrupted 5 times in an hour"


def test_a_watchdog_shorter_than_two_ticks_is_refused(run_twin):
    ran = run_twin("check", SBR, "--set", "opcua.watchdog=6 min")
    assert (ran.status, "less than two ticks" in ran.err) == (2, True)


def test_a_checkpoint_of_format_1_resumes(compiled, tmp_path):
    shutil.copy(Path(__file__).parent / "stored" / "checkpoint-1.json", tmp_path / checkpoint.NAME)
    saved = checkpoint.load(tmp_path, SBR)
    live_model = LiveModel(compiled, bind(compiled.plant), "rodas", saved)
    assert live_model.loop.control["trim.output"][0] == saved.control["trim.output"] != 0
    assert live_model.model["reactor.S_NO3"][0] == saved.model["reactor.S_NO3"]
    assert live_model.checkpoint(saved.arming).model.keys() >= {"reactor.phase", "kpi.n2o_percent.last"}


@pytest.mark.parametrize("text", ["", '{"format": 1, "pla', "[]", '{"format": "1"}', '{"format": 1}'])
def test_a_damaged_checkpoint_is_set_aside(tmp_path, text):
    (tmp_path / checkpoint.NAME).write_text(text)
    assert checkpoint.load(tmp_path, SBR) is None
    assert (tmp_path / "checkpoint.damaged").read_text() == text


def test_a_newer_checkpoint_is_left_alone(tmp_path):
    (tmp_path / checkpoint.NAME).write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="newer release"):
        checkpoint.load(tmp_path, SBR)


def test_times_are_the_plants_own_and_are_never_guessed():
    monday_noon = parse_time("2026-06-01T12:00", "Europe/Stockholm", "--from")
    assert monday_noon == parse_time("2026-06-01T10:00Z", "America/Denver", "--from")
    assert local_day(monday_noon, "Europe/Stockholm") % 7 == pytest.approx(0.5)
    for text in ("2026-10-25T02:30", "2026-03-29T02:30", "01/06/2026"):
        with pytest.raises(InputError, match="--from"):
            parse_time(text, "Europe/Stockholm", "--from")


def test_advice_is_logged_once_a_cycle(tmp_path, caplog):
    caplog.set_level("INFO", "twin")
    Linked(load_plant(SBR, overrides={"tracking.members": 0}), tmp_path, "advise").run(0.5)
    advice = [line for line in caplog.messages if "would send" in line]
    assert [line[:8] for line in advice] == ["Cycle 1:", "Cycle 2:"]
