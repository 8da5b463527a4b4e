"""Each fault is made, shown to have struck, kept up for a random time, and taken away again."""

import resource
import signal
import time
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import count, pairwise
from zoneinfo import ZoneInfo

from tests.drills.rigs import Basin, Sbr
from tests.drills.rules import no_writes
from tests.processes import eventually


def plc_restarts_with_shifted_namespaces(rig, rng):
    rig.plc.stop()
    rig.until(lambda state: not state["connected"])
    rig.plc.restart(*rig.options, "--ns-shift", rng.randint(1, 3))


def plc_freezes(rig, rng):
    rig.plc.command("freeze")
    rig.until(lambda state: not state["plc_alive"])
    with no_writes(rig):
        assert rig.watch(rng.uniform(0.5, 4))["readings"][rig.sensor]["quality"] == "stale"
    rig.plc.command("resume")


def plc_answers_slowly(rig, rng):
    rig.link.trouble = rng.choice([0.05, 0.3, 0.8, 1.5])
    rig.watch(rng.uniform(2, 5))
    rig.link.trouble = None


def link_is_cut(rig, rng):
    rig.link.trouble = rng.choice(["reset", "silent"])
    rig.until(lambda state: not state["connected"])
    rig.watch(rng.uniform(0, 4))
    rig.link.trouble = None


def tag_is_bad_uncertain_or_nan(rig, rng):
    if isinstance(rig, Sbr):
        rig.panel.drill("nox.failed", 1)
        rig.until(lambda state: state["readings"]["nox"]["quality"] == "failure")
        rig.watch(rng.uniform(1, 8))
        rig.panel.drill("nox.failed", 0)
        return
    tag = rng.choice([rig.probe, "DO.Active"])
    rig.plc.command(rng.choice([f"status {tag} bad", f"status {tag} uncertain", f"set {tag} nan"]))
    rig.until(lambda state: None in (state["readings"]["nh4"]["value"], state["actuators"]["DO"]["value"]))
    rig.watch(rng.uniform(1, 5))
    rig.plc.command(f"release {tag}")


def permit_is_withdrawn(rig, rng):
    rig.permit(False)
    rig.until(lambda state: not state["permit"])
    with no_writes(rig):
        rig.watch(rng.uniform(0.5, 5))
    rig.permit(True)


def mode_is_lowered(rig, rng):
    rig.order("mode", {"mode": rng.choice(["advise", "monitor"])})
    with no_writes(rig):
        rig.watch(rng.uniform(1, 5))
    rig.order("mode", {"mode": "control"})


def influxdb_is_down(rig, rng):
    rig.influxd.stop()
    rig.until(lambda state: state["history"]["problem"])
    assert rig.watch(rng.uniform(0.5, 3))["history"]["spooled"]
    rig.influxd.start()


def influxdb_is_slow_or_refuses(rig, rng):
    rig.database.trouble = rng.choice([2.0, "refusing"])
    rig.until(lambda state: state["history"]["spooled"] > 100)
    rig.watch(rng.uniform(0.5, 3))
    rig.database.trouble = None


def _kill(rig, rng):
    """A point is stored once the history has given it out. Later ones may die with the process."""
    rig.twin.get("/api/v1/history?limit=1&measurement=kpi")
    time.sleep(rng.uniform(0, 1))
    rig.twin.stop(signal.SIGKILL)


def twin_is_killed(rig, rng):
    _kill(rig, rng)
    time.sleep(rng.uniform(0, 2))
    rig.restart()
    rig.twin.says("resumed from")


def twin_is_stopped_and_continued(rig, rng):
    rig.twin.process.send_signal(signal.SIGSTOP)
    time.sleep(rng.uniform(0.5, 8))
    rig.twin.process.send_signal(signal.SIGCONT)


def disk_is_full(rig, rng):
    """A limit of 0 on the size of its files makes every write of the process fail."""
    pid = rig.twin.process.pid
    before = resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    rig.until(lambda state: state["history"]["problem"])
    rig.order("notes", {"text": "written while the disk is full"})
    rig.watch(rng.uniform(1, 4))
    resource.prlimit(pid, resource.RLIMIT_FSIZE, before)


def _tear(path, rng):
    whole = path.read_bytes()
    path.write_bytes(whole[: rng.randrange(200, len(whole) - 200)])


def checkpoint_is_torn(rig, rng):
    _kill(rig, rng)
    _tear(rig.data / "checkpoint.json", rng)
    rig.restart()
    rig.twin.says("checkpoint.json is damaged")


def spool_is_torn(rig, rng):
    assert rig.twin.stop() == 0
    _tear(rig.data / "spool.sqlite", rng)
    rig.restart()


def _clock(state):
    return datetime.fromisoformat(state["time"])


def _jump(rig, span):
    goal = _clock(rig.state()) + span
    rig.plc.command(f"jump {span.total_seconds():.0f}")
    return rig.until(lambda state: abs(_clock(state) - goal) < abs(span) / 2, "the new time")


def clock_jumps_forward(rig, rng):
    _jump(rig, timedelta(hours=rng.choice([6, 24, 24 * 400])))


def clock_jumps_back(rig, rng):
    _jump(rig, -timedelta(hours=rng.choice([6, 24, 24 * 400])))


def daylight_saving_changes(rig, rng):
    now = _clock(rig.state()).replace(minute=0, second=0, microsecond=0)
    zone = ZoneInfo("America/Denver")
    now += timedelta(days=rng.choice([2, 130, 240]))
    hours = (now + timedelta(hours=number) for number in count())
    change = next(b for a, b in pairwise(hours) if a.astimezone(zone).dst() != b.astimezone(zone).dst())
    seen = [_clock(_jump(rig, change - timedelta(hours=2) - _clock(rig.state())))]
    rig.until(lambda state: seen.append(_clock(state)) or seen[-1] > change + timedelta(minutes=20))
    assert seen == sorted(seen)
    assert all(time.utcoffset() == time.astimezone(zone).utcoffset() for time in seen)


def solver_fails(rig, rng):
    """By a parameter that the check of an order lets through, and that no solver can integrate."""
    rig.order("parameters", {"name": "bH", "value": 1e30})
    rig.until(lambda state: "model" in {alarm["id"] for alarm in state["alarms"] if alarm["active"]})
    with no_writes(rig):
        rig.watch(rng.uniform(0.5, 4))
    rig.order("parameters", {"name": "bH", "value": None})


def second_twin_takes_the_data_folder(rig, rng):
    second = rig.service(rig.data)
    assert second.wait() == 2
    assert "another twin runs on this data folder" in second.log


def second_twin_takes_the_plc(rig, rng):
    second = rig.service(rig.site.folder / f"second-{rng.getrandbits(32)}")
    second.says("another twin writes to this PLC")
    rig.watch(rng.uniform(0.5, 2))
    assert second.state()["writes"] == 0
    assert second.stop() == 0


def files_are_torn_by_a_kill(rig, rng):
    """A twin that has lost its orders stays disarmed, and must say so. Only then is it re-armed."""
    _kill(rig, rng)
    files = sorted(path for path in rig.data.glob("*.json") if path.name != "users.json")
    for path in rng.sample(files, rng.randint(1, len(files))):
        whole = path.read_bytes()
        path.write_bytes(whole[: rng.randrange(len(whole) - 1)])
    before = len(rig.log())
    rig.restart()
    if not rig.until(lambda state: state["ticks"] > 2)["armed"]:
        rig.until(lambda state: any(alarm["priority"] == "high" for alarm in state["alarms"]), "an alarm")
        assert not [entry for entry in rig.log()[before:] if entry[0] == "write"]
        rig.order("rearm")


def influxdb_is_at_its_series_limit(rig, rng):
    """Series that exist stay writable, so the estimates are dropped first, and must then be made anew."""
    rig.influxd.limit_series(1)
    rig.influxd.query("DROP SERIES FROM estimate")
    rig.until(lambda state: "max-series" in str(state["history"]["problem"]), "the refusal")
    second = int(_clock(rig.watch(rng.uniform(0.5, 3))).timestamp())
    rig.influxd.limit_series(0)
    query = f"SELECT value FROM estimate WHERE time >= {second - 1}s AND time < {second + 2}s"
    eventually(lambda: rig.influxd.query(query), "the estimates that were refused", pause=0.2)
    assert not rig.state()["history"]["refused"]


@contextmanager
def _late_writes(rig, rng):
    rig.delay_writes(rng.choice(rig.lags), answers_async=rng.random() < 0.5)
    yield
    rig.delay_writes(0, answers_async=False)


@contextmanager
def _skewed_clock(rig, rng):
    rig.plc.command(f"skew {rng.choice([-1, 1]) * rng.choice([150, 3599, 86_400 * 3])}")
    yield
    rig.plc.command("skew 0")


@contextmanager
def _meter_error(rig, rng):
    rig.panel.drill("ethanol.meter_offset", rng.choice([-0.5, 0.001, 0.5]))
    rig.panel.drill("ethanol.meter_noise", rng.choice([0, 0.1]))
    yield
    rig.panel.drill("ethanol.meter_offset", 0)
    rig.panel.drill("ethanol.meter_noise", 0)


@contextmanager
def _no_database(rig, rng):
    rig.database.trouble = rng.choice(["reset", "refusing"])
    yield
    rig.database.trouble = None


def _stays_in_control(rig, rng):
    """The PLC never falls back meanwhile, and an SBR's next cycle takes the twin's dose."""
    before = len(rig.log())
    state = rig.watch(rng.uniform(3, 6))
    if isinstance(rig, Sbr):
        cycle = state["cycle"]
        state = rig.until(
            lambda state: state["cycle"] > cycle and _dose(state) not in ("open", "sent"), "the next dose"
        )
        assert _dose(state) == "twin"
    assert state["writing"]
    assert ("change", "twin_alive", False) not in rig.log()[before:]


def _dose(state):
    return state["actuators"]["ethanol"]["dose"]["source"]


def writes_show_late(rig, rng):
    with _late_writes(rig, rng):
        _stays_in_control(rig, rng)


def write_never_shows(rig, rng):
    rig.plc.command(f"swallow {rng.choice(sorted(rig.tags))}")
    rig.until(lambda state: "writes" in {alarm["id"] for alarm in state["alarms"] if alarm["active"]})
    eventually(lambda: not [value for _, tag, value in rig.log() if tag == "twin_alive"][-1], "the fallback")
    rig.plc.command("swallow")


def clock_is_skewed(rig, rng):
    with _skewed_clock(rig, rng):
        _stays_in_control(rig, rng)
        state = rig.state()
        assert "skew" in [event for event in state["events"] if event["signal"] == "clock"][-1]["message"]
        now = round(_clock(state).timestamp())
        query = (
            f"SELECT value FROM reading WHERE signal = 'nh4' AND time > {now - 600}s AND time < {now + 2}s"
        )
        eventually(lambda: rig.influxd.query(query), "a reading beside its tick", pause=0.2)


def meter_has_a_zero_error(rig, rng):
    with _meter_error(rig, rng):
        _stays_in_control(rig, rng)


class TwoFaults:
    """One fault lasts while another, drawn from the seed, comes and goes, and until control is back."""

    def __init__(self, name, lasting, others):
        self.__name__ = f"{name}_and_another_fault"
        self._lasting = lasting
        self._others = others

    def __call__(self, rig, rng):
        rig.second_fault = rng.choice(self._others)
        with self._lasting(rig, rng):
            rig.second_fault(rig, rng)
            rig.until(lambda state: state["writing"], "control under the first fault")


_INTERRUPTIONS = [
    link_is_cut,
    permit_is_withdrawn,
    mode_is_lowered,
    twin_is_killed,
    twin_is_stopped_and_continued,
    disk_is_full,
    files_are_torn_by_a_kill,
    second_twin_takes_the_plc,
    tag_is_bad_uncertain_or_nan,
]
_EITHER = [
    plc_answers_slowly,
    link_is_cut,
    tag_is_bad_uncertain_or_nan,
    permit_is_withdrawn,
    mode_is_lowered,
    influxdb_is_down,
    influxdb_is_slow_or_refuses,
    twin_is_killed,
    twin_is_stopped_and_continued,
    disk_is_full,
    checkpoint_is_torn,
    spool_is_torn,
    second_twin_takes_the_data_folder,
    second_twin_takes_the_plc,
    writes_show_late,
    files_are_torn_by_a_kill,
    influxdb_is_at_its_series_limit,
    TwoFaults("late_writes", _late_writes, _INTERRUPTIONS),
    TwoFaults("no_influxdb", _no_database, [*_INTERRUPTIONS, writes_show_late]),
]
FAULTS = {
    Basin: [
        *_EITHER,
        plc_restarts_with_shifted_namespaces,
        plc_freezes,
        clock_jumps_forward,
        clock_jumps_back,
        daylight_saving_changes,
        write_never_shows,
        clock_is_skewed,
        TwoFaults("skewed_clock", _skewed_clock, [*_INTERRUPTIONS, plc_freezes, writes_show_late]),
    ],
    Sbr: [
        *_EITHER,
        solver_fails,
        meter_has_a_zero_error,
        TwoFaults("zero_error", _meter_error, [*_INTERRUPTIONS, writes_show_late]),
    ],
}
