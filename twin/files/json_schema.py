"""A file's keys as JSON Schema, for editors. It checks shapes; units and names are checked on loading."""

from collections.abc import Iterator
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from twin.files.schema import Block

_PROBE = "a bare value"


class _Generator(GenerateJsonSchema):
    """Pydantic's maker of JSON Schemas, adapted to the way in which our files are written."""

    ignored_warning_kinds = {"skipped-choice", "non-serializable-default", "skipped-discriminator"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        # Defaults are held in g, m³ and d, which is not how a file may write them.
        return self.generate_inner(schema["schema"])

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        full = super().model_schema(schema)
        bare = [full["properties"][key] for key in _bare_keys(schema["cls"])]
        return {"anyOf": [full, *bare]} if bare else full


def _bare_keys(kind: Any) -> Iterator[str]:
    """The key that a block takes a bare value for, as in `srt: 15 d` for `srt: {value: 15 d}`."""
    for validator in kind.__pydantic_decorators__.model_validators.values():
        if validator.info.mode == "before" and isinstance(block := validator.func(_PROBE), dict):
            yield from (key for key, value in block.items() if value == _PROBE)


def json_schema(kind: type[Block]) -> dict[str, Any]:
    whole = kind.model_json_schema(schema_generator=_Generator)
    head = {"$schema": _Generator.schema_dialect, "title": whole.pop("title")}
    if "extends" not in kind.model_fields:
        return head | whole
    definitions = whole.pop("$defs")
    definitions |= {f"Partial{name}": _partial(part) for name, part in definitions.items()}
    extends = {"required": ["extends"], "properties": {"extends": {"type": "string"}}}
    return head | {"$defs": definitions, "if": extends, "then": _partial(whole), "else": whole}


def _partial(schema: Any) -> Any:
    """A file that extends another may leave any key out, or remove it with null."""
    if isinstance(schema, list):
        return [_partial(part) for part in schema]
    if not isinstance(schema, dict):
        return schema
    loose = {key: _partial(part) for key, part in schema.items() if key not in ("required", "minProperties")}
    if "$ref" in loose:
        loose["$ref"] = loose["$ref"].replace("$defs/", "$defs/Partial")
    if "properties" in loose:
        loose["properties"] = {key: _or_null(part) for key, part in loose["properties"].items()}
    if isinstance(loose.get("additionalProperties"), dict):
        loose["additionalProperties"] = _or_null(loose["additionalProperties"])
    return loose


def _or_null(schema: Any) -> Any:
    return {"anyOf": [schema, {"type": "null"}]}
