"""Whatever is in a plant or model file, the answer is a plant or one line that names a place."""

import json
import re
import subprocess
import sys
from random import Random

import pytest

from tests.fuzz.bombs import BOMBS, PLANT
from tests.fuzz.damage import batches, damage_bytes, damage_data
from tests.needs import ROOT
from twin import load_plant
from twin.files.document import read_document
from twin.files.errors import InputError
from twin.files.library import bundled
from twin.kinetics.model import load_model
from twin.world.compiled_plant import compile_plant

# Each file in one process, which cannot have more than a gigabyte beyond what its imports took.
CHECK_ALL = """
import pathlib, resource, sys
from twin.cli.check_command import command
from twin.files.errors import InputError
import twin.runs.closed_loop, twin.live.alarms.conditions
held = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 2**30, held + 2**30))
for path in sys.argv[1:]:
    try:
        command(path, scenarios=["run"] * ("run:" in pathlib.Path(path).read_text()))
    except InputError as error:
        print(error)
"""


def open_plant(path):
    compile_plant(load_plant(path)).start(1, "cvodes", {}, is_plant=True)


def is_refused(read, path, what):
    try:
        read(path)
    except InputError as error:
        assert re.search(r"\.yaml:\d+", str(error)) and len(str(error)) < 12_000, what
        return True
    except Exception as error:
        error.add_note(what)
        raise
    return False


@batches(24, 1200)
@pytest.mark.parametrize(("shelf", "read"), [("models", load_model), ("plants", open_plant)])
def test_a_damaged_file_opens_or_is_refused_with_its_line(tmp_path, shelf, read, seeds):
    files = list(bundled(shelf).values())
    path = tmp_path / "damaged.yaml"
    refused = 0
    for seed in seeds:
        random = Random(seed)
        file = files[seed % len(files)]
        if seed % 3:
            data, what = damage_data(read_document(file).data, random)
            path.write_text(json.dumps(data, indent=1))
        else:
            what = "bytes"
            path.write_bytes(damage_bytes(file.read_bytes(), random))
        refused += is_refused(read, path, f"seed {seed}, {file.name}: {what}")
    assert refused > len(seeds) / 2
    path.write_text(json.dumps(read_document(file).data, indent=1))
    assert not is_refused(read, path, "no damage")


@pytest.mark.skipif(sys.platform != "linux", reason="limits a process's memory the Linux way")
def test_files_that_ask_for_too_much_are_refused_within_bounded_memory(tmp_path):
    paths = [tmp_path / f"{name}.yaml" for name in BOMBS]
    for path, (text, _) in zip(paths, BOMBS.values(), strict=True):
        path.write_text(PLANT + text)
    ran = subprocess.run([sys.executable, "-c", CHECK_ALL, *paths], capture_output=True, text=True, cwd=ROOT)
    assert ran.returncode == 0, ran.stderr[-2000:]
    for path, (_, refusal), line in zip(paths, BOMBS.values(), ran.stdout.splitlines(), strict=True):
        assert line.startswith(str(path)) and refusal in line.removeprefix(str(path)), line[:300]


def test_a_long_chain_of_models_or_of_their_names_is_refused(tmp_path):
    for number in range(30):
        (tmp_path / f"{number}.yaml").write_text(f"format: 1\nextends: {number + 1}.yaml\n")
    with pytest.raises(InputError, match="more than 20 deep"):
        load_model(tmp_path / "0.yaml")
    derived = {f"d{number}": f"d{number + 1} + 1" for number in range(500)} | {"d500": 1}
    (tmp_path / "m.yaml").write_text(json.dumps({"format": 1, "extends": "asm1", "derived": derived}))
    with pytest.raises(InputError, match="too long a chain"):
        load_model(tmp_path / "m.yaml")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("YH=0", r"parameters\.YH: this value breaks the model at .* division by zero"),
        ("muA=1e300", r"parameters\.muA: is too large"),
        ("pace=0", r"fill\.duration: pace \* 2 h must be more than 0"),
    ],
)
def test_an_impossible_parameter_is_named(run_twin, setting, message):
    ran = run_twin("simulate", "sludge-liquor-sbr", "--for", "1d", "--solver", "cvodes", "--set", setting)
    assert (ran.status, bool(re.search(message, ran.err))) == (2, True), ran.err
