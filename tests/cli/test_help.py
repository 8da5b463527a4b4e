"""`twin --help` lists every command under its job."""

import re

from tests.needs import ROOT


def test_every_command_stands_once_under_a_job(run_twin):
    sections = re.findall(r"^(\w.*):\n((?:  .*\n)+)", run_twin("--help").out, re.MULTILINE)
    listed = {job: re.findall(r"^  (\w+)", text, re.MULTILINE) for job, text in sections}
    written = [path.stem.removesuffix("_command") for path in (ROOT / "twin" / "cli").glob("*_command.py")]
    assert sorted(name for names in listed.values() for name in names) == sorted(written)
    assert "replay" in listed["Work with recorded data"]


def test_no_description_is_cut_short(run_twin):
    assert "..." not in run_twin("--help").out.partition("\n")[2]
