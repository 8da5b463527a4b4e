"""The `twin` command, run inside the test's own process."""

import json
import logging
from dataclasses import dataclass

import pytest

from twin.cli import main


@dataclass(frozen=True)
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run_twin(capsys, monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])  # the command's own must not outlast the test

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run
