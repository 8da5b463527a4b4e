"""The command `twin approve`, which accepts or rejects the plan for which a service waits."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from twin.cli.options import DataDir, PlantName, Sets, open_plant
from twin.files.errors import InputError, RunError

PATIENCE = 5.0  # seconds for the service to say what became of the plan


def command(
    plant: PlantName,
    reject: Annotated[bool, Option("--reject", help="Leave its period to the PLC's recipe.")] = False,
    plan_id: Annotated[
        int | None, Option("--id", metavar="N", help="Act only on this plan. [default: the one that waits]")
    ] = None,
    sets: Sets = None,
    data_dir: DataDir = None,
) -> None:
    """Approve or reject the plan for which a running service waits."""
    import time
    from getpass import getuser

    from twin.cli.giving_orders import give_order
    from twin.live.orders.kinds import ApproveOrder, RejectOrder
    from twin.plant.connections import data_folder

    loaded = open_plant(plant, None, sets)
    folder = data_folder(loaded, data_dir)
    plan = _read(folder)
    if plan.get("status") not in (("waiting", "ready") if reject else ("waiting",)):
        raise RunError(f"No plan waits for approval in {folder}.")
    if plan_id not in (None, plan["id"]):
        raise RunError(f"Plan {plan_id} does not wait for approval; plan {plan['id']} does.")
    print(plan["text"])
    decision = RejectOrder if reject else ApproveOrder
    give_order(loaded, data_dir, decision(by=getuser(), plan=plan["id"]))
    deadline = time.monotonic() + PATIENCE
    while (now := _read(folder)) == plan and time.monotonic() < deadline:
        time.sleep(0.05)
    wanted = ("rejected",) if reject else ("ready", "active")
    if now.get("id") != plan["id"] or now["status"] not in wanted:
        raise RunError(f"The order came too late for plan {plan['id']}. See the service's events.")
    print(f"Plan {plan['id']} is {'rejected' if reject else 'approved'}.")


def _read(folder: Path) -> dict[str, Any]:
    import json

    from twin.live.workers.planner import PLAN_FILE, PLAN_FORMAT

    try:
        plan = json.loads((folder / PLAN_FILE).read_bytes())
    except (OSError, ValueError):
        return {}
    if not isinstance(plan, dict) or plan.get("format") != PLAN_FORMAT:
        raise InputError(
            f"{folder / PLAN_FILE}: is from another release. Use the service's own twin command."
        )
    return plan
