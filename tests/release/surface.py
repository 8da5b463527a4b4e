"""The parts of the public surface. Each takes a `Site` to work in, and returns what a pin stores of it."""

from tests.release.bundled import plants_and_models, plc_tags
from tests.release.command_line import commands, file_keys
from tests.release.live_answers import live_continuous_plant, live_sbr, live_without_a_plc
from tests.release.offline_answers import offline_answers
from tests.release.python_names import python_names

PARTS = {
    "commands": commands,
    "file-keys": file_keys,
    "offline-answers": offline_answers,
    "python-names": python_names,
    "plants-and-models": plants_and_models,
    "plc-tags": plc_tags,
    "live-sbr": live_sbr,
    "live-continuous-plant": live_continuous_plant,
    "live-without-a-plc": live_without_a_plc,
}
