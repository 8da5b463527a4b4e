"""What in the service's state is a cause for alarm. One cause gives one alarm."""

from collections.abc import Callable, Iterable, Iterator

from twin.files.errors import suggest
from twin.files.units import DAY, Unit, reporting_unit
from twin.following.state import View
from twin.live.alarms import Cause
from twin.plant.schema.console import LimitAlarm, Priority
from twin.plant.units.sequence import phase_index
from twin.world.compiled_plant import CompiledPlant

Found = Iterator[tuple[str, Cause | None]]
LINK_DELAY = 10.0  # seconds
DATABASE_DELAY = 60.0  # seconds
LIKELY = 0.5  # probability of a breach that raises its alarm
UNLIKELY = 0.3  # and that clears it
SPOOL_FILLING = 0.5  # share of its limit
DISK_LOW = 200e6  # bytes free
_UNUSABLE = ("failure", "out_of_specification", "frozen", "drift")
_SERVICE = ("link", "database", "disarmed", "writes", "step", "model", "checkpoint", "spool", "disk")


class AlarmConditions:
    def __init__(self, compiled: CompiledPlant) -> None:
        self._plant = plant = compiled.plant
        self.limits = {name: _limit(compiled, block) for name, block in plant.file.alarms.items()}
        groups: dict[str, Iterable[str]] = {
            "sensor": plant.sensors,
            "fit": plant.sensors,
            "actuator": plant.file.actuators,
        }
        groups |= {
            "limit": plant.file.alarms,
            "forecast": plant.file.forecast.limits,
            "change": plant.parameters,
        }
        self.known = {*_SERVICE, *(f"{group}.{name}" for group, names in groups.items() for name in names)}

    def find(
        self, state: View, is_active: Callable[[str], bool], told: Callable[[str], str | None]
    ) -> dict[str, Cause | None]:
        """Without a running PLC all else is unknown, so those alarms neither come nor go."""
        causes = dict(self._service(state, told)) | dict(_storage(state["history"], is_active))
        if state["plc_alive"] and state["time"]:
            causes |= self._plant_faults(state, told)
            causes |= self._broken_limits(state, is_active)
            causes |= self._breaches(state, is_active)
        return causes

    def _service(self, state: View, told: Callable[[str], str | None]) -> Found:
        link = (
            None
            if state["plc_alive"]
            else (state["connected"] and told("plc")) or told("link") or "The PLC gives no fresh data."
        )
        advice = "Check the network, and that the PLC is in RUN. It runs on its own fallback meanwhile."
        yield "link", _cause(link, advice, "high", LINK_DELAY)
        advice = "Check the database and the disk. Points wait in the spool until they can be stored."
        yield "database", _cause(state["history"]["problem"], advice, "low", DATABASE_DELAY)
        unsaved = None if state["history"]["problem"] else told("checkpoint")  # a full disk is one cause
        advice = "Free the disk, or a restart will lose the twin's state."
        yield "checkpoint", _cause(unsaved, advice, "low", DATABASE_DELAY)
        lost = (
            None
            if state["armed"] or state["mode"] != "control"
            else f"Control is disarmed: {state['obstacle']}."
        )
        yield "disarmed", _cause(lost, "Find out why control was interrupted, then re-arm it.", "high")

    def _plant_faults(self, state: View, told: Callable[[str], str | None]) -> Found:
        troubles = state["troubles"]
        delay = self._plant.file.tick * DAY
        refused = None if state["obstacle"] or told("model") else told("write") or told("heartbeat")
        yield (
            "writes",
            _cause(
                refused, "Run twin check --connect, and look at the tags' rights and ranges.", "high", delay
            ),
        )
        yield "model", _cause(told("model"), "Undo the last change of a parameter or the plant file.", "high")
        yield "step", _cause(told("step"), "Add the PLC's step to the plant file's steps.", "medium", delay)
        for name, item in state["readings"].items():
            broken = troubles.get(name) if item["quality"] in _UNUSABLE else None
            yield (
                f"sensor.{name}",
                _cause(broken, "Clean and check it, or mark it as under maintenance.", "medium", delay),
            )
            misfit = None if name in troubles else troubles.get(f"{name}.fit")
            yield (
                f"fit.{name}",
                _cause(misfit, "Take a grab sample: the plant has changed, or the probe is off.", "low"),
            )
        for name, item in state["actuators"].items():
            if item["fault"] or item["shortfall"]:
                yield (
                    f"actuator.{name}",
                    _cause(told(f"{name}.state"), "Check the pump, its tank and its line.", "high"),
                )
            elif item["local"]:
                yield (
                    f"actuator.{name}",
                    _cause(told(f"{name}.state"), "Switch it back to remote when done.", "low"),
                )
            elif _has_flowed(item):
                yield f"actuator.{name}", None
        for name in self._plant.parameters:
            yield (
                f"change.{name}",
                _cause(troubles.get(name), "Look for inhibition, or a loss of sludge.", "medium"),
            )

    def _broken_limits(self, state: View, is_active: Callable[[str], bool]) -> Found:
        for name, block in self._plant.file.alarms.items():
            group, unit, limit, deadband = self.limits[name]
            item = state[group][block.signal]
            value = item["used"] if group == "readings" else item["value"]
            if value is None or (block.during and block.during != state["phase"]):
                continue
            side = 1 if block.above else -1
            broken = side * (value - limit) > (-deadband if is_active(f"limit.{name}") else 0)
            where = "above" if block.above else "below"
            text = f"{block.signal} is {value:.3g}, {where} its limit of {limit:g} {unit.text}"
            yield (
                f"limit.{name}",
                _cause(
                    f"{text.strip()}." if broken else None, block.advice, block.priority, block.delay * DAY
                ),
            )

    def _breaches(self, state: View, is_active: Callable[[str], bool]) -> Found:
        """A limit that is broken already has its alarm under the same name, and needs no forecast."""
        for name, item in state["forecast"]["limits"].items():
            chance = item["probability"] or 0
            likely = chance >= (UNLIKELY if is_active(f"forecast.{name}") else LIKELY) and not is_active(
                f"limit.{name}"
            )
            when = str(item["time"])[:16].replace("T", " ")
            text = f"{item['signal']} is forecast to break its limit at about {when} ({chance:.0%} chance)."
            yield (
                f"forecast.{name}",
                _cause(text if likely else None, "Try a remedy as a what-if before then.", "low"),
            )


def _storage(history: View, is_active: Callable[[str], bool]) -> Found:
    """Both come while there is still time to act."""
    share = history["spool_share"]
    free = history["free_bytes"]
    filling = f"The spool is {min(share, 1):.0%} full." if share >= SPOOL_FILLING else None
    yield "spool", _cause(filling, "Bring InfluxDB back. Once the spool is full, points are lost.", "medium")
    is_low = free is not None and free < DISK_LOW * (1.5 if is_active("disk") else 1)
    low = f"The data folder's disk has {free / 1e6:.0f} MB free." if is_low else None
    yield "disk", _cause(low, "Free some space, or limit the history with history.keep.", "medium")


def _has_flowed(item: View) -> bool:
    """A shortfall is known anew in each cycle. Until something has flowed again, its alarm stands."""
    return "amount" not in item["advice"] or bool(item["value"]) or not item["in_control"]


def _cause(message: str | None, advice: str, priority: Priority, delay: float = 0.0) -> Cause | None:
    return Cause(message, advice, priority, delay) if message else None


def _limit(compiled: CompiledPlant, block: LimitAlarm) -> tuple[str, Unit, float, float]:
    """Where in the state the signal is, its unit there, and the limit and deadband in that unit."""
    plant = compiled.plant
    name = block.signal
    groups = dict.fromkeys(compiled.names["signals"], "estimates") | dict.fromkeys(plant.file.kpis, "kpis")
    groups |= dict.fromkeys(plant.sensors, "readings")
    if name not in groups:
        raise block.error("signal", f"there is no such sensor, signal or KPI.{suggest(name, groups)}")
    if block.during:
        phase_index(plant.sbr, block.during, block, "during")
    declared = plant.file.kpis[name].unit if groups[name] == "kpis" else compiled.unit(name)
    unit = declared if groups[name] == "kpis" else reporting_unit(declared)
    limit = block.above or block.below
    assert limit
    try:
        deadband = abs(block.deadband.inward(declared, difference=True)) / unit.scale
        return groups[name], unit, unit.outward(limit.inward(declared)), deadband
    except ValueError as error:
        raise block.error((), str(error)) from None
