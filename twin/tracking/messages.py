"""What tracking has to tell an operator, in words."""

from collections.abc import Iterator

import numpy as np

from twin.plant.sensors import Quality
from twin.tracking.screening import Screen
from twin.tracking.unknowns import deviation
from twin.tracking.vetting import Vetting
from twin.world.compiled_plant import CompiledPlant

SURE = 2.0  # deviations by which a change must stand out
_TROUBLES = {
    Quality.FUNCTION_CHECK: "is being cleaned or checked",
    Quality.OUT_OF_SPECIFICATION: "is out of specification",
    Quality.FAILURE: "has failed, or reads outside its range",
    Quality.FROZEN: "is frozen",
    Quality.DRIFT: "drifts against the model",
}


class TrackingMessages:
    """The filter's findings as sentences for an operator.

    `standing` maps a subject to its present trouble. Each is news when it begins, and when it ends.
    """

    def __init__(self, compiled: CompiledPlant, screen: Screen, vetting: Vetting | None) -> None:
        self._compiled = compiled
        self._screen = screen
        self._vetting = vetting
        self._tracker = vetting.tracker if vetting else None
        self.standing: dict[str, str] = {}
        self._kinds: dict[str, object] = {}

    def news(self) -> list[tuple[str, str]]:
        """Call once after each tick."""
        news = list(self._findings())
        for subject, kind, trouble, over in (*self._sensors(), *self._fit(), *self._changes()):
            if kind != self._kinds.get(subject):
                self._kinds[subject] = kind
                news.append((subject, trouble if kind else over))
                self.standing = {key: text for key, text in self.standing.items() if key != subject}
                self.standing |= {subject: trouble} if kind else {}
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

    def _sensors(self) -> Iterator[tuple[str, object, str, str]]:
        for name, quality in zip(
            self._compiled.plant.sensors, self._screen.quality[:, 0].tolist(), strict=True
        ):
            if quality not in (Quality.STALE, Quality.SPIKE):  # the PLC's fault, and a doubt of one sample
                trouble = _TROUBLES.get(quality)
                subject = f"{self._label(name)}: the sensor"
                yield (name, trouble, f"{subject} {trouble}, and is left out.", f"{subject} is used again.")

    def _fit(self) -> Iterator[tuple[str, object, str, str]]:
        for row, channel in enumerate(self._tracker.channels if self._tracker else ()):
            name = channel.name
            label = self._label(name)
            high = channel.drifts and self._screen.quality[row, 0] < Quality.FUNCTION_CHECK
            kind = "high" if high else "misfit" if channel.misfits else None
            cause = (
                "it stays above the model, and may drift" if high else "its readings lie far from the model"
            )
            trouble = (
                f"The model no longer fits {label}: {cause}. They are still believed; check plant and probe."
            )
            yield f"{name}.fit", kind, trouble, f"The model fits {label} again."

    def _changes(self) -> Iterator[tuple[str, object, str, str]]:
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
