"""The `twin` command as a user meets it: its commands and flags, and the keys of the files that it reads."""

import io
import json
import logging
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest
import typer

from tests.release.pins import REQUIRED
from tests.release.shapes import schema_keys
from twin.cli import main


def output_of(*arguments):
    """What a command prints. Unlike the fixture `run_twin`, this also serves while a pin is recorded."""
    out = io.StringIO()
    err = io.StringIO()
    with (
        patch.object(logging.getLogger(), "handlers", []),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main([str(argument) for argument in arguments])
    assert not ended.value.code, f"twin {' '.join(map(str, arguments))}: {err.getvalue()}"
    return out.getvalue()


def json_of(*arguments):
    return json.loads(output_of(*arguments, "--json"))


def commands(site):
    """Each command's arguments by position, and its flags. Hidden flags are not offered to users."""
    with (
        patch.object(logging.getLogger(), "handlers", []),
        patch.object(typer.Typer, "__call__", autospec=True) as call,
    ):
        main([])
    group = typer.main.get_command(call.call_args.args[0])
    return {f"twin {name}": _parameters(command) for name, command in sorted(group.commands.items())}


def _parameters(command):
    found = {REQUIRED: []}
    context = typer.Context(command)
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    for parameter in (one for one in command.params if not getattr(one, "hidden", False)):
        if parameter in arguments:
            names = [f"argument {arguments.index(parameter) + 1}"]
        else:
            names = [*parameter.opts, *parameter.secondary_opts]
        found |= dict.fromkeys(names, _traits(parameter, context))
        if parameter.required:
            found[REQUIRED] += names
    return found


def _traits(parameter, context):
    traits = ["switch" if getattr(parameter, "is_flag", False) else "takes a value"]
    if parameter.multiple:
        traits.append("repeatable")
    if not parameter.required and parameter.default is not None:
        traits.append(f"default {parameter.default}")
    offered = parameter.shell_complete(context, "")
    return traits + sorted(f"choice {item.value}" for item in offered if item.type == "plain")


def file_keys(site):
    """Every key of plant and model files."""
    schemas = {kind: json.loads(output_of("schema", kind)) for kind in ("plant", "model")}
    return {kind: schema_keys(schema, schema) for kind, schema in schemas.items()}
