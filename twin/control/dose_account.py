"""The account of batch doses that were requested and not given, whatever the cause."""

from controllers.dosing import DoseProgress, is_other_amount
from controllers.logic import UNKNOWN, every, first, known, no
from twin.control.wiring import Wiring
from twin.files.expressions import Symbol


def missed_row(dose: str, part: str = "count") -> str:
    """The `count` of such cycles; and of the last, its `cycle`, and the amounts `asked` and `given`."""
    return f"{dose}.missed.{part}"


def keep_account(
    wiring: Wiring, dose: str, asked: Symbol, progress: DoseProgress, is_over: Symbol, unseen: Symbol | None
) -> None:
    """Judge each cycle once, when the dose's phases are over. `asked` is unknown unless it is asked now.

    If they last until the cycle ends, it is judged by its last tick, after which `unseen` may have flowed.
    """
    before = {part: wiring.recall(f"{dose}.account.{part}", UNKNOWN) for part in ("cycle", "asked", "given")}
    is_same_cycle = before["cycle"] == progress.cycle
    owed = first((known(asked), asked), (is_same_cycle, before["asked"]), otherwise=UNKNOWN)
    now = {"cycle": progress.cycle, "asked": owed, "given": progress.delivered}
    if unseen is None:
        judged = now
        is_missed = every(is_over, is_other_amount(owed, progress.delivered, progress.tolerance))
    else:
        judged = before
        has_ended = every(progress.cycle == before["cycle"] + 1, no(wiring.graph["interrupted"]))
        is_short = is_other_amount(before["asked"], before["given"], progress.tolerance)
        is_missed = every(has_ended, is_short, before["given"] + unseen < before["asked"])
    is_settled = every(is_over, known(progress.delivered))
    for part, value in (now | {"asked": first((is_settled, UNKNOWN), otherwise=owed)}).items():
        wiring.keep(f"{dose}.account.{part}", first((known(progress.cycle), value), otherwise=before[part]))
    for part, value in judged.items():
        last = wiring.recall(missed_row(dose, part), UNKNOWN)
        wiring.keep(missed_row(dose, part), first((is_missed, value), otherwise=last))
    wiring.keep(missed_row(dose), wiring.recall(missed_row(dose)) + is_missed)
