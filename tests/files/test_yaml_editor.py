"""Edits to a YAML text that keep its comments."""

import pytest

from twin.files.yaml_editor import YamlText
from twin.files.yaml_reader import read_yaml

TEXT = """\
# Café
a:
  b: 1  # one
  c:
    value: 2 m  # two
    note: >-
      long
      text

# between
d: {e: [1, 2], f: {}}
g:
"""


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (("a", "b"), {"value": "3 m3/d", "note": "a, b: c # d"}),
        (("a", "c", "mark"), "fitted"),
        (("a", "c", "note"), "true"),
        (("a", "new"), 1e-7),
        (("d", "e", 1), 5),
        (("d", "f", "x"), "1.5"),
        (("d", "x"), [1, "NO"]),
        (("d", "e"), None),
        (("g", "h"), 1),
        (("new", "h"), 1),
    ],
)
def test_an_edit_changes_one_value_and_keeps_every_comment(key, value):
    edited = YamlText(TEXT, read_yaml(TEXT, "")[0]).set(key, value)
    data = read_yaml(edited.text, "")[0]
    assert data == edited.data
    for name in key[:-1]:
        data = data[name]
    assert (data[key[-1]] == value) if value else key[-1] not in data
    assert all(comment in edited.text for comment in ("# Café", "# one", "# two", "# between"))


def test_an_edit_under_an_anchor_leaves_the_alias_as_it_was():
    text = "a: &x {b: 1}\nc: *x\n"
    edited = YamlText(text, read_yaml(text, "")[0]).set(("a", "b"), 2)
    assert read_yaml(edited.text, "")[0] == {"a": {"b": 2}, "c": {"b": 1}}
    assert not edited.whole
