"""The orders that run another version of the plant file."""

from twin.files.errors import InputError
from twin.live.editing.overruled_edits import overruled, with_outcome
from twin.live.editing.revisions import Revision
from twin.live.orders import kinds
from twin.live.orders.scope import OrderScope


def apply_plant_file(scope: OrderScope, order: kinds.ApplyOrder) -> str:
    before = scope.revisions.running
    edited = scope.revisions.prepared(order.version)
    changes = before.changes_to(edited, scope.twin.live_model.parameters)
    if order.asks_first and (tenfold := [change.text for change in changes if change.is_tenfold]):
        raise InputError(
            f"This changes tenfold or more: {'; '.join(tenfold)}. If that is right, add --confirm."
        )
    scope.revisions.apply(edited)
    return _run_revision(scope, before)


def roll_back_plant_file(scope: OrderScope, order: kinds.RollbackOrder) -> str:
    before = scope.revisions.running
    scope.revisions.roll_back(order.version)
    return f"{_run_revision(scope, before)} The file on disk is as it was, and a restart runs that."


def _run_revision(scope: OrderScope, before: Revision) -> str:
    revision = scope.revisions.running
    changes = before.changes_to(revision, {})
    twin = scope.rebuild(revision.compiled)
    winners = overruled(scope.record, revision.compiled)
    done = f"changed the plant file from version {before.version} to {revision.version}."
    if revision.version == before.version:
        done = f"confirmed version {revision.version} of the plant file."
    told = [f"{with_outcome(change, winners)}." for change in changes]
    by_hand = [f"{twin.compiled.describe(name).label}: {winners[name]}." for name in scope.record.manual]
    return " ".join([done, *told, *by_hand, *twin.dropped.values(), *twin.withdrawn_plans])
