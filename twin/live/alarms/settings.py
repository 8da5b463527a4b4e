"""The causes for alarm that lie in what the twin runs on: held or dropped values, limits, and requests."""

from collections.abc import Mapping
from dataclasses import replace

from twin.live.alarms.alarm_list import Cause
from twin.live.faults import ServiceFaults

DROPPED = "override."  # before a name, in the id of an alarm that ends when it is acknowledged
LOST_MARK = "maintenance."  # likewise
LOST_ORDERS = "orders"  # the id of one that ends likewise


def setting_causes(faults: ServiceFaults) -> dict[str, Cause]:
    """They stand with or without a PLC, and an alarm whose cause is no longer here clears."""
    advice = (
        "If the new value is right, confirm it with Apply under Plant file, or with twin apply. "
        "If not, put the file right and apply that."
    )
    causes = {f"held.{name}": Cause(text, advice, "high") for name, text in faults.held.items()}
    advice = "If the sensor has another name now and is still out, mark it again. Then acknowledge this."
    causes |= {f"{LOST_MARK}{name}": Cause(text, advice) for name, text in faults.lost_marks.items()}
    if faults.lost_orders:
        advice = (
            "Compare the overrides with the audit log, and give again what is missing. Then re-arm control."
        )
        causes[LOST_ORDERS] = Cause(faults.lost_orders, advice, "high")
    advice = "Check that the plant may run so. Set another value if need be, and acknowledge this."
    return causes | {f"{DROPPED}{name}": Cause(text, advice) for name, text in faults.dropped.items()}


def guard_causes(
    faults: ServiceFaults, others: Mapping[str, Cause | None], tick_s: float
) -> dict[str, Cause | None]:
    """One cause gives one alarm, so a request that only lacks a failed sensor joins that sensor's."""
    advice = "Reset the parameter, or write the new value into the plant file."
    causes = {
        f"widened.{name}": Cause(text, advice) if text else None for name, text in faults.widened.items()
    }
    advice = "Look for a division by zero in its formula and controllers, and for a reading that is missing."
    for name, missing in faults.missing_requests.items():
        causes[f"request.{name}"] = None
        if missing and not missing.sensors:
            causes[f"request.{name}"] = Cause(missing.message, advice, "high", tick_s)
        # The alarm of a sensor in doubt says already what each loop runs on.
        untold = [sensor for sensor in missing.sensors if sensor not in faults.step_downs] if missing else []
        for key in (f"sensor.{sensor}" for sensor in untold):
            if missing and (cause := causes.get(key) or others.get(key)):
                causes[key] = replace(cause, message=f"{cause.message} {missing.message}")
    return causes
