"""Merges with "<<", cross-checked against PyYAML's own loader."""

import json
import re
from random import Random

import pytest
import yaml

from twin.files.errors import InputError
from twin.files.yaml_editor import YamlText
from twin.files.yaml_reader import read_yaml

ANCHORS = "a: &a {x: 1, z: {p: 1}}\nb: &b {y: 2, x: 2, z: {q: 2}}\n"
PLANT = """\
a: &a {x: 1}  # first
b: &b {x: 2, y: 2}
c:
  <<:
    - *a
    - *b
    - &d
      v: 3
      w:
        deep: 4
  own: 5  # last
e:
  <<: *d
"""


@pytest.mark.parametrize(
    "text",
    [
        "c: {<<: *a, x: 3}",
        "c: {x: 3, <<: *a}",
        "c: {<<: [*a, *b]}",
        "c: {w: 0, <<: [*b, *a], y: 3}",
        "c: {<<: []}",
        "c: {<<: &c {x: 3}, y: 4}\nd: *c",
        "c:\n  <<: &c\n    x: 3\n  y: 4\nd: {<<: *c}",
        "c: {<<: [&c {x: 3}, *b]}\nd: {<<: [*a, *c]}",
        "c: &c {<<: [*a, *b], w: 0}\nd: {<<: [{<<: *c, x: 9}, *b]}",
        "both: &both [*a, *b]\nc: {<<: *both}",
        "c: [{<<: [*a, *b]}]",
        "<<: [*a, *b]",
        'c: {"<<": *a}',
        "c: {'<<': 1, <<: *b}",
    ],
)
def test_merge_gives_what_pyyaml_gives(text):
    """Compared as JSON, since the order of keys is that of a plant's units."""
    assert json.dumps(read_yaml(ANCHORS + text, "")[0]) == json.dumps(yaml.safe_load(ANCHORS + text))


def random_mapping(random, anchors, depth):
    """A mapping that may use the anchors so far, and that adds itself to them."""

    def source():
        if anchors and random.random() < 0.5:
            return f"*m{random.randrange(len(anchors))}"
        return random_mapping(random, anchors, depth - 1)

    entries = []
    for name in random.sample(["p", "q", "r", "<<"] if depth else ["p", "q", "r"], random.randint(1, 3)):
        if name == "<<" and random.random() < 0.5:
            entries.append(f"<<: [{', '.join(source() for _ in range(random.randint(1, 3)))}]")
        elif name == "<<" or (depth and random.random() < 0.3):
            entries.append(f"{name}: {source()}")
        else:
            entries.append(f"{name}: {random.randrange(100)}")
    body = f"{{{', '.join(entries)}}}"
    anchors.append(written_out(body, anchors))
    return f"&m{len(anchors) - 1} {body}"


def written_out(text, anchors):
    return re.sub(r"\*m(\d+)", lambda alias: anchors[int(alias[1])], re.sub(r"&m\d+ ", "", text))


def test_nested_merges_give_what_pyyaml_gives():
    """PyYAML gets no aliases, since it lets a later source win where one anchor is merged twice."""
    random = Random(0)
    for _ in range(100):
        anchors = []
        text = "".join(f"k{n}: {random_mapping(random, anchors, 2)}\n" for n in range(3))
        expected = yaml.safe_load(written_out(text, anchors))
        assert json.dumps(read_yaml(text, "plant.yaml")[0]) == json.dumps(expected), text


def test_earlier_source_wins_though_a_later_one_extends_it():
    assert read_yaml("a: &a {q: 1}\nc: {<<: [*a, {<<: *a, q: 2}]}", "")[0]["c"] == {"q": 1}


def test_merged_value_has_its_own_line_or_that_of_its_alias():
    lines = read_yaml(PLANT, "plant.yaml")[1]
    keys = [("c", "x"), ("c", "y"), ("c", "v"), ("c", "w", "deep"), ("c", "own"), ("e", "v")]
    assert [lines[key] for key in keys] == [5, 6, 8, 10, 11, 13]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c:\n  <<: 1\n  x: 1\n", ':4: "<<" takes a mapping or a list of mappings'),
        ("c:\n  <<:\n  x: 1\n", ':4: "<<" takes a mapping'),
        ("c:\n  <<: [*a, [*b]]\n", ':4: "<<" takes a mapping'),
        ("c:\n  <<: *a\n  <<: *b\n", r':5: "<<" is given twice, first on line 4.* <<: \[\*a, \*b\]'),
        ("c: &c {<<: [*a, *c]}\n", ":3: no anchor"),
        pytest.param("c: " + "{<<: [" * 5000, ":3: nested deeper", id="deep"),
        pytest.param(
            "m0: &m0 {x: 1}\n"
            + "".join(f"m{n + 1}: &m{n + 1} {{<<: [{{p: *m{n}}}, {{q: *m{n}}}]}}\n" for n in range(22)),
            r":\d+: holds more than",
            id="merges that multiply",
        ),
        pytest.param(f"c: {{<<: [{'*a, ' * 50_000}]}}", ":3: holds more than", id="long list"),
    ],
)
def test_odd_merge_is_refused_with_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=rf"plant\.yaml{message}"):
        read_yaml(ANCHORS + text, "plant.yaml")


@pytest.mark.parametrize("key", [("c", "x"), ("c", "w", "deep"), ("c", "own"), ("c", "new"), ("e", "v")])
def test_edit_of_a_merged_value_changes_no_other_and_keeps_the_comments(key):
    edited = YamlText(PLANT, read_yaml(PLANT, "")[0]).set(key, 99)
    expected = parent = json.loads(json.dumps(yaml.safe_load(PLANT)))
    for name in key[:-1]:
        parent = parent[name]
    parent[key[-1]] = 99
    assert yaml.safe_load(edited.text) == expected
    assert "# first" in edited.text and "# last" in edited.text


@pytest.mark.parametrize(("key", "value"), [(("b", "y"), 99), (("c", "y"), None), (("c", "v"), None)])
def test_edit_that_a_merge_would_spread_or_undo_is_still_right(key, value):
    edited = YamlText(PLANT, read_yaml(PLANT, "")[0]).set(key, value)
    assert yaml.safe_load(edited.text) == edited.data
    assert edited.get(key) == value
