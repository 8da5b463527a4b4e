"""`twin schema`, the JSON Schema of plant and model files."""

from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from twin.files.document import dotted_key, read_document, read_value
from twin.files.library import bundled

STORED = sorted((Path(__file__).parent.parent / "files" / "stored").glob("*.yaml"))
FILES = {
    "plant": [*bundled("plants").values(), *(path for path in STORED if "model" not in path.name)],
    "model": [*bundled("models").values(), *(path for path in STORED if "model" in path.name)],
}


def problems(run_twin, kind, *documents):
    validator = Draft202012Validator(run_twin("schema", kind).json)
    return [
        (error.json_path, error.message) for one in documents for error in validator.iter_errors(one.data)
    ]


@pytest.mark.parametrize("kind", FILES)
def test_schema_accepts_every_bundled_and_stored_file(run_twin, kind):
    Draft202012Validator.check_schema(run_twin("schema", kind).json)
    assert problems(run_twin, kind, *map(read_document, FILES[kind])) == []


@pytest.mark.parametrize(
    ("kind", "path", "value"),
    [
        ("plant", "tik", "5 min"),
        ("plant", "model", "null"),
        ("plant", "units.tank1.type", "pond"),
        ("plant", "parameters.load", "[1]"),
        ("plant", "sensors.nh4.unit", "null"),
        ("plant", "sensors.do6.preset", "do-prob"),
        ("model", "processes.nitrification.rate", "null"),
        ("model", "components.S_NH.particle", "true"),
    ],
)
def test_schema_refuses_a_wrong_shape(run_twin, kind, path, value):
    file = bundled(f"{kind}s")["boulder-basin" if kind == "plant" else "nitrification"]
    assert problems(run_twin, kind, read_document(file).replace(dotted_key(path), read_value(value, "test")))


def test_model_that_extends_another_may_give_a_part_or_remove_one(run_twin):
    child = "{format: 1, extends: asm1, processes: {a: null, b: {rate: 0}}}"
    assert problems(run_twin, "model", read_value(child, "test")) == []
