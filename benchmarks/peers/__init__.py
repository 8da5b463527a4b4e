"""Other simulators on the BSM1 work. Each runs its script here, in an environment of its own."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measuring import ONE_CORE

HERE = Path(__file__).parent
ENVIRONMENTS = HERE.parent.parent / ".tools" / "peers"


@dataclass(frozen=True)
class Timing:
    whole: float  # CPU seconds from the start of the process to the first result
    warm: float  # CPU seconds of a second run
    ammonium: float  # g N/m³


def time_peer(name: str, influent: Path) -> Timing | None:
    """None if the peer is not installed."""
    python = ENVIRONMENTS / name / "bin" / "python"
    if not python.exists():
        return None
    script = HERE / f"run_{name.replace('-', '_')}.py"
    printed = subprocess.check_output([python, script, influent], env=os.environ | ONE_CORE, text=True)
    return Timing(**json.loads(printed.splitlines()[-1]))
