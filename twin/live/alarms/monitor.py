"""The service's watch over its alarms."""

import logging
import os
from dataclasses import asdict

from connectors.chat_text import as_chat_text
from connectors.webhook import Webhook
from twin.files.times import iso
from twin.live.alarms.alarm_list import Alarm, AlarmList
from twin.live.alarms.conditions import AlarmConditions
from twin.live.faults import ServiceFaults
from twin.live.journal import Journal
from twin.live.state import AlarmState, TwinState
from twin.plant.connections import certificate_authority
from twin.plant.loading import Plant
from twin.plant.schema.console import check_webhook


class AlarmMonitor:
    """Keeps the alarm list up to date, and sends each raising and clearing to the journal and the webhook."""

    def __init__(self, plant: Plant, stored: list[Alarm], faults: ServiceFaults, journal: Journal) -> None:
        self._zone = plant.file.timezone
        self._plant_label = plant.label
        self._list = AlarmList(stored)
        self._faults = faults
        self._journal = journal
        self._webhook = _open_webhook(plant)
        self._states: tuple[AlarmState, ...] | None = None  # None once the list may have changed

    def review(self, conditions: AlarmConditions, state: TwinState, now: float) -> None:
        self._states = None
        causes = conditions.find(state, self._faults, self._list.is_active)
        for change, alarm in self._list.update(now, causes, conditions.known):
            level = logging.WARNING if change == "raised" else logging.INFO
            message = f"Alarm {change} ({alarm.priority}): {alarm.message}"
            self._journal.event("alarm", message, level, id=alarm.id)
            if self._webhook:
                advice = alarm.advice if change == "raised" else ""
                text = as_chat_text(
                    f"Alarm {change} ({alarm.priority}) at {self._plant_label}: {alarm.message} {advice}"
                )
                details = asdict(self._state_of(alarm))
                self._webhook.post({"text": text, "plant": state.plant, "change": change, **details})

    def find(self, alarm_id: str) -> Alarm:
        return self._list.find(alarm_id)

    def acknowledge(self, alarm_id: str, by: str) -> Alarm:
        self._states = None
        return self._list.acknowledge(alarm_id, by)

    def shelve(self, alarm_id: str, now: float, seconds: float) -> Alarm:
        self._states = None
        return self._list.shelve(alarm_id, now, seconds)

    def follow_jump(self, seconds: float) -> None:
        self._states = None
        self._list.follow_jump(seconds)

    def trust_clock(self) -> None:
        self._list.trust_clock()

    def calls_out(self) -> bool:
        return self._list.calls_out()

    def listed(self) -> list[Alarm]:
        return self._list.listed()

    def states(self) -> tuple[AlarmState, ...]:
        """The list as it is shown. It is asked for on every poll, and changes far less often."""
        if self._states is None:
            self._states = tuple(self._state_of(alarm) for alarm in self.listed())
        return self._states

    def close(self) -> None:
        if self._webhook:
            self._webhook.close()

    def _state_of(self, alarm: Alarm) -> AlarmState:
        return AlarmState(
            id=alarm.id,
            priority=alarm.priority,
            message=alarm.message,
            advice=alarm.advice,
            since=iso(alarm.since, self._zone),
            active=alarm.active,
            acknowledged_by=alarm.acknowledged_by,
            shelved_until=iso(alarm.shelved_until, self._zone) if alarm.shelved_until else None,
            state=alarm.state,
        )


def _open_webhook(plant: Plant) -> Webhook | None:
    block = plant.file.console
    try:
        url = check_webhook(os.environ.get(block.webhook_env, "")) if block.webhook_env else block.webhook
    except ValueError as error:
        raise block.error("webhook_env", f"{block.webhook_env}: {error}") from None
    return Webhook(url, certificate_authority(plant, block, "webhook_ca_certificate")) if url else None
