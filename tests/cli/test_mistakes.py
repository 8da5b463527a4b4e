"""A mistake on the command line gives status 2, and one line that names its cause."""

import shlex
from pathlib import Path

import pytest

STORED = Path(__file__).parent.parent / "files" / "stored"
SBR = "simulate sludge-liquor-sbr --for 8h"
MISTAKES = {
    f"{SBR} --set srt": "--set: expected PATH=VALUE",
    f"{SBR} --set sr=3": 'Did you mean "srt"',
    f"{SBR} --set srt=12kg": '--set: parameters.srt: "kg" is the wrong kind of unit',
    f"{SBR} --set srt=1,5": "The decimal mark is a point",
    f"{SBR} --set srt={{": '--set: "{": not valid YAML',
    f"{SBR} --set srt=-1": "srt must be more than 0",
    f"{SBR} --set muA=-1": "muA: cannot be negative",
    f"{SBR} --set do_setpoint=-2": "do_setpoint: cannot be negative",
    f"{SBR} --set ph=72": "not between 0 and 14",
    f"{SBR} --set tick=0": "between 1 s and 1 d",
    f"{SBR} --set format=3": "reads formats 1 and 2",
    f"{SBR} --set units.reactor.aera=3": 'unknown key. Did you mean "area"',
    f"{SBR} --set units.reactor.area.x=3": "is a single value",
    f"{SBR} --set actuators.ethanol.limits.5=3": "the list has no such item",
    f"{SBR} --set sensors.nh5=null": 'no such key to remove. Did you mean "nh4"',
    f"{SBR} --set 'events=[{{at: 1 h, lasts: -1 h}}]'": "lasts: cannot be negative",
    f"{SBR} --set ethanol_dose_cod=200": "It is read by --scenario fixed-dose",
    f"{SBR} --scenario fixed": 'Did you mean "fixed-dose"',
    f"{SBR} --every x": '--every: "x" is not a span of time',
    f"{SBR} --mean-from 9h": "is not before the end of the run",
    f"{SBR} --out no/such/folder.csv": "there is no folder",
    "simulate sludge-liquor-sbr --for 8": '--for: "8" is not a span of time',
    "steady sludge-liquor": 'Did you mean "sludge-liquor-sbr"',
    "steady missing.yaml": "neither a file nor a bundled plant",
    f"steady '{STORED / 'model-1.yaml'}'": "this is a model file",
    "init sludge-liquor mine.yaml": 'Did you mean "sludge-liquor-sbr"',
    "init sludge-liquor-sbr no/such/folder.yaml": "cannot be written",
}


@pytest.mark.parametrize("command", MISTAKES)
def test_mistake_gives_status_2_and_one_line(run_twin, command):
    ran = run_twin(*shlex.split(command))
    assert (ran.status, ran.out) == (2, "")
    assert MISTAKES[command] in ran.err.splitlines()[-1]
    others = [line for line in ran.err.splitlines()[:-1] if not line.startswith("Compiling")]
    assert [line for line in others if "lies outside its range" not in line] == []
