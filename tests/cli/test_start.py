"""What a command does before and after its work."""

import subprocess
import sys

from tests.needs import ROOT


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).splitlines()[-1]


def test_a_check_and_a_replay_do_not_import_the_plcs_client():
    script = """
import atexit, sys
import twin.records.replay
from twin.cli import main
atexit.register(lambda: print("asyncua" in sys.modules))
main(["check", "boulder-basin"])
"""
    assert printed_by(script) == "False"


def test_a_long_run_has_its_garbage_collected_as_usual():
    script = """
import gc
from twin.cli.collector import OBJECTS_AT_START, spare_the_collector
usual = gc.get_threshold()
spare_the_collector()
lasting = [[] for _ in range(2 * OBJECTS_AT_START)]
print(gc.isenabled() and gc.get_threshold() == usual)
"""
    assert printed_by(script) == "True"
