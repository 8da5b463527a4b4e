"""What tracking has to tell an operator, in words."""

from collections.abc import Callable, Iterator

import numpy as np

from twin.files.units import format_span
from twin.plant.sensors import Quality
from twin.tracking.doubt import Doubt
from twin.tracking.screening import Screen
from twin.tracking.short_flows import ShortFlows
from twin.tracking.unknowns import deviation
from twin.tracking.vetting import Vetting
from twin.world.compiled_plant import CompiledPlant

SURE = 2.0  # deviations by which a change must stand out
_TROUBLES: dict[float, str] = {
    Quality.FUNCTION_CHECK: "is being cleaned or checked",
    Quality.OUT_OF_SPECIFICATION: "is out of specification",
    Quality.FAILURE: "has failed, or reads outside its range",
    Quality.DRIFT: "drifts against the model",
}
_SIGNS = {
    "leap": "At {time} it leapt to {reading}, where {expected} was expected: too fast for the process.",
    "rest": "Since {time} it has rested at {reading}, where the model expected {expected}.",
    "noise": "Since {time} it swings far more than its noise. It read {reading}, the model {expected}.",
    "misfit": "Since {time} it alone lies far from the model. It read {reading}, the model {expected}.",
    "lab": "At {time} it read {reading}, and the lab found {expected}.",
}
_BROKEN = (Quality.FAILURE, Quality.OUT_OF_SPECIFICATION)

# A subject, the kind of its trouble or None, the words for that trouble, and those for its end.
_Status = tuple[str, object, str, str]


class TrackingMessages:
    """The filter's findings as sentences for an operator.

    `standing` maps a subject to its present trouble. Each is news when it begins, and when it ends.
    `clock` spells a time of the model's.
    """

    def __init__(
        self,
        compiled: CompiledPlant,
        screen: Screen,
        vetting: Vetting | None,
        clock: Callable[[float], str] = format_span,
        flows: ShortFlows | None = None,
    ) -> None:
        self._flows = flows
        self.clock = clock
        self._compiled = compiled
        self._screen = screen
        self._vetting = vetting
        self._tracker = vetting.tracker if vetting else None
        self.standing: dict[str, str] = {}
        self._kinds: dict[str, object] = {}
        self._explained: set[str] = set()  # sensors whose present misfit is part of a doubt or a freeze

    def news(self) -> list[tuple[str, str]]:
        """Call once after each tick."""
        flows = self._flows.statuses() if self._flows else ()
        return [*self._findings(), *self._told([*self._sensors(), *self._fit(), *self._changes(), *flows])]

    def episodes(self) -> list[str]:
        """In place of `news`: only the start and the end of each doubt and each freeze."""
        statuses = []
        for row, (name, quality) in enumerate(self._qualities()):
            if status := self._episode(row, quality):
                statuses.append(status)
            elif name in self.standing and quality < Quality.FUNCTION_CHECK:
                statuses.append((name, None, "", self._recovery(name)))
        return [text for _, text in self._told(statuses)]

    def resume(self, sensor: str) -> None:
        """The doubt or the freeze that a checkpoint has brought was told before, and is no news."""
        assert self._vetting
        row = list(self._vetting.judges).index(sensor)
        is_frozen = not np.isnan(self._vetting.channels[row].last_raw)
        if status := self._episode(row, Quality.FROZEN if is_frozen else Quality.GOOD):
            self._told([status])

    def _told(self, statuses: list[_Status]) -> list[tuple[str, str]]:
        news = []
        for subject, kind, trouble, over in statuses:
            if kind != self._kinds.get(subject):
                self._kinds[subject] = kind
                self.standing.pop(subject, None)
                if kind or over:
                    news.append((subject, trouble if kind else over))
            if kind:
                self.standing.setdefault(subject, trouble)
        return news

    def _amount(self, name: str, value: float, digits: int = 3) -> str:
        return self._compiled.describe(name).spell(value, digits)

    def _label(self, name: str) -> str:
        return self._compiled.describe(name).label

    def _findings(self) -> Iterator[tuple[str, str]]:
        texts = {
            "spike": "{}: the sensor gave a spike of {}, which was left out.",
            "lab": "{}: the lab result of {} has corrected the model.",
            "lab too old": "{}: the lab result of {} is older than the twin remembers, and is not used.",
        }
        for found in self._vetting.findings if self._vetting else ():
            yield (
                found.signal,
                texts[found.kind].format(
                    self._label(found.signal), self._amount(found.signal, found.value, 4)
                ),
            )

    def _qualities(self) -> Iterator[tuple[str, float]]:
        return zip(self._compiled.plant.sensors, self._screen.quality[:, 0].tolist(), strict=True)

    def _sensors(self) -> Iterator[_Status]:
        for row, (name, quality) in enumerate(self._qualities()):
            if quality not in _BROKEN and (status := self._episode(row, quality)):
                yield status
            elif trouble := _TROUBLES.get(quality):
                yield name, trouble, f"{self._label(name)}: the sensor {trouble}, and is left out.", ""
            # A stale reading is the PLC's fault, and a spike a doubt of one sample.
            elif self._kinds.get(name) and quality not in (Quality.STALE, Quality.SPIKE):
                yield name, None, "", self._recovery(name)

    def _episode(self, row: int, quality: float) -> _Status | None:
        """The time that a sensor is left out in doubt is one episode, also if it freezes or is cleaned."""
        if not self._vetting:
            return None
        channel = self._vetting.channels[row]
        name = channel.name
        doubt = self._vetting.judges[name].doubt
        if doubt and not (doubt.is_believed and quality == Quality.FROZEN):
            fate = "but a high reading is still believed" if doubt.is_believed else "and is left out"
            text = f"the sensor is in doubt, {fate}. {self._sign(name, doubt)}"
            subject = (
                f"The model no longer fits {self._label(name)}" if doubt.is_believed else self._label(name)
            )
            return name, doubt, f"{subject}: {text}", ""
        if quality == Quality.FROZEN:
            since = self.clock(channel.unchanged_since)
            sign = f"Since {since} it has read exactly {self._amount(name, channel.last_raw, 4)}."
            return name, "frozen", f"{self._label(name)}: the sensor is frozen, and is left out. {sign}", ""
        return None

    def _sign(self, name: str, doubt: Doubt) -> str:
        """What was seen. At the ends of a sensor's range, a reading is only a bound."""
        sensor = self._compiled.plant.sensors[name]
        reading = self._amount(name, doubt.reading)
        if 0 < doubt.reading < sensor.detection_limit:
            reading = f"under {self._amount(name, sensor.detection_limit)}"
        elif doubt.reading >= sensor.high:
            reading += " or more"
        expected = self._amount(name, doubt.expected)
        return _SIGNS[doubt.cause].format(time=self.clock(doubt.since), reading=reading, expected=expected)

    def _recovery(self, name: str) -> str:
        doubt = self._kinds.get(name)
        if not isinstance(doubt, Doubt):
            return f"{self._label(name)}: the sensor is used again."
        used = "" if doubt.is_believed else ", and is used again"
        return f"{self._label(name)}: the sensor is no longer in doubt{used}."

    def _fit(self) -> Iterator[_Status]:
        for row, channel in enumerate(self._tracker.channels if self._tracker else ()):
            name = channel.name
            label = self._label(name)
            if self._episode(row, self._screen.quality.item(row, 0)):
                self._explained.add(name)
            elif not channel.misfits:
                self._explained.discard(name)
            if name in self._explained:
                yield f"{name}.fit", None, "", ""
                continue
            high = channel.drifts and self._screen.quality.item(row, 0) < Quality.FUNCTION_CHECK
            kind = "high" if high else "misfit" if channel.misfits else None
            cause = (
                "it stays above the model, and may drift" if high else "its readings lie far from the model"
            )
            trouble = (
                f"The model no longer fits {label}: {cause}. They are still believed; check plant and probe."
            )
            yield f"{name}.fit", kind, trouble, f"The model fits {label} again."

    def _changes(self) -> Iterator[_Status]:
        if not self._tracker or not self._tracker.seeded:
            return
        for entry in self._tracker.ensemble.unknowns.entries:
            if entry.block.report_change and (parameter := self._compiled.plant.parameters.get(entry.row)):
                members = self._tracker.ensemble.state[entry.row]
                absolute, relative = deviation(entry.block, "report_change", entry.unit)
                limit = absolute + relative * abs(parameter.value)
                change = members.mean() - parameter.value
                limit = limit / 2 if self._kinds.get(entry.row) else max(limit, SURE * members.std())
                kind = int(np.sign(change)) if abs(change) > limit else None
                now, then = (self._amount(entry.row, value) for value in (members.mean(), parameter.value))
                label = self._label(entry.row)
                trouble = f"{label} has {'risen' if change > 0 else 'fallen'} to about {now}, from {then}."
                yield entry.row, kind, trouble, f"{label} is near {then} again."
