"""The shape of an answer, a table or a schema: its names and kinds, without its values."""

import csv
import json
import re

from tests.release.pins import REQUIRED

# Mappings whose keys are a plant's own names. A path has * in their place.
_BY_NAME = re.compile(
    r"(^|\.)(actuators|bands|best|columns|comparisons|controllers|difference|drivers|effects|estimates|expects"
    r"|film|final|given|guards|highlights|limits|mean|nodes|parameters|plants|profiles|readings|scores"
    r"|sensors|series|troubles|values|water|(baseline_)?kpis|(kpi_)?quantiles|(kpi_)?units)$"
)
_KINDS = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}


def child_path(path, key):
    return f"{path}.{'*' if _BY_NAME.search(path) else key}".removeprefix(".")


def key_paths(*answers):
    """Each key path in these JSON values, with the kinds of value that it has. Null is no kind."""
    found = {}

    def visit(path, value):
        kinds = found.setdefault(path, set())
        if value is not None:
            kinds.add(_KINDS[type(value)])
        if isinstance(value, dict):
            for key, item in value.items():
                visit(child_path(path, key), item)
        elif isinstance(value, list):
            for item in value:
                visit(f"{path}[]", item)

    for answer in answers:
        visit("", answer)
    return {path: sorted(kinds) for path, kinds in sorted(found.items()) if path}


def columns(text):
    return next(csv.reader(text.splitlines()))


def file_columns(path):
    return columns(path.read_text(encoding="utf-8-sig"))


def _alternatives(schema, document):
    """The plain schemas of which a value must match one, with references followed."""
    if not isinstance(schema, dict):
        return []
    if "$ref" in schema:
        target = document
        for key in schema["$ref"].split("/")[1:]:
            target = target[key]
        return _alternatives(target, document)
    choices = [one for word in ("anyOf", "oneOf", "allOf") for one in schema.get(word, ())]
    choices += [schema[word] for word in ("then", "else") if word in schema]
    if "properties" in schema or not choices:
        return [schema]
    return [plain for one in choices for plain in _alternatives(one, document)]


def _choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum", [])


def accepted(schema, document):
    """The types and choices that a schema accepts, and its default if that is a single value."""
    found = set()
    for plain in _alternatives(schema, document):
        types = plain.get("type", [])
        found |= {types} if isinstance(types, str) else set(types)
        found |= {f"choice {json.dumps(choice)}" for choice in _choices(plain)}
    if "number" in found:
        found.add("integer")
    if isinstance(schema, dict) and isinstance(schema.get("default"), str | int | float):
        found.add(f"default {json.dumps(schema['default'])}")
    return sorted(found)


def schema_keys(schema, document):
    """For each place in a document that a JSON Schema describes, the keys that may stand there.

    No name under `$defs` appears, since those are the names of classes. Where the key `type` chooses among
    several blocks, the place says which, as in `units.*(tank)`.
    """
    places = {}

    def visit(path, node, above):
        alternatives = _alternatives(node, document)
        blocks = [one for one in alternatives if "properties" in one]
        for plain in (one for one in alternatives if one not in above):
            inside = [*above, plain]
            if plain in blocks:
                kinds = _choices(plain["properties"].get("type", {}))
                for place in [f"{path}({kind})" for kind in kinds] or [path]:
                    add_block(place, plain, inside)
            for item in (plain.get("additionalProperties"), *plain.get("patternProperties", {}).values()):
                visit(f"{path}.*", item, inside)
            for item in (plain.get("items"), *plain.get("prefixItems", ())):
                visit(f"{path}[]", item, inside)

    def add_block(place, block, above):
        required = set(block.get("required", ()))
        entry = places.setdefault(place, {REQUIRED: sorted(required)})
        entry[REQUIRED] = sorted(required & set(entry[REQUIRED]))
        for key, item in block["properties"].items():
            entry[key] = sorted({*entry.get(key, ()), *accepted(item, document)})
            visit(f"{place}.{key}", item, above)

    visit("$", schema, [])
    return places
