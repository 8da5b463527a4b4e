"""What an order may act on, and what every kind of order asks of that."""

from collections.abc import Callable
from dataclasses import dataclass

from twin.files.errors import InputError
from twin.live.alarms.monitor import AlarmMonitor
from twin.live.editing.revisions import Revisions
from twin.live.faults import ServiceFaults
from twin.live.keeping.operator_record import OperatorRecord, Signature
from twin.live.keeping.override_list import override_id
from twin.live.keeping.stops import FARTHEST
from twin.live.orders import kinds
from twin.live.running_twin import RunningTwin
from twin.live.state import OverrideKind
from twin.plc.last_values import LastValues
from twin.world.compiled_plant import CompiledPlant


@dataclass(frozen=True)
class OrderScope:
    """The parts of the service that one order may act on."""

    twin: RunningTwin
    alarms: AlarmMonitor
    faults: ServiceFaults
    record: OperatorRecord
    revisions: Revisions
    rebuild: Callable[[CompiledPlant], RunningTwin]  # has the service replace `twin`, and gives the new
    last_values: LastValues
    now: float  # on the plant's clock, which is carried on while the link is down
    try_disk: Callable[[], str | None]  # says why no order can be stored now

    @property
    def is_connected(self) -> bool:
        return not self.faults.link.message

    @property
    def model_time(self) -> float:
        """Now, in days on the model's clock. With the link down, the last tick may be long ago."""
        return self.twin.live_model.time_at(self.now)

    def time_of(self, order: kinds.DatedOrder) -> float:
        """The order's moment, in days on the model's clock."""
        now = self.model_time
        at = now + order.after if order.at is None else self.twin.live_model.time_at(order.at)
        if abs(at - now) > FARTHEST:
            raise InputError("That time is more than ten years away.")
        return at

    def sign(self, order: kinds.Order, kind: OverrideKind, name: str = "") -> None:
        signature = Signature(by=order.by, at=self.now)
        self.record.signatures = self.record.signatures | {override_id(kind, name): signature}

    def forget_loss(self) -> None:
        self.record.loss = None
        self.faults.lost_orders = None

    def require_tick(self) -> None:
        if not self.twin.has_ticked:
            raise InputError("The twin has run no tick yet.")

    def require_disk(self) -> None:
        if problem := self.try_disk():
            raise InputError(
                f"The order cannot be stored ({problem}), so it is not carried out. "
                "Free the data folder's disk. Lowering the mode and manual values act even so."
            )
