"""The rules of the layout that import-linter does not hold."""

import ast
from collections import Counter

import twin
from tests.needs import ROOT

SOURCES = {
    path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("twin", "connectors", "controllers")
    for path in (ROOT / package).rglob("*.py")
}
CLASSES = [
    (path, node)
    for path, tree in SOURCES.items()
    for node in ast.walk(tree)
    if isinstance(node, ast.ClassDef)
]


def test_a_class_name_means_one_thing():
    counts = Counter(node.name.lstrip("_") for _, node in CLASSES)
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_module_and_class_says_what_it_is():
    assert [str(path) for path, tree in SOURCES.items() if not ast.get_docstring(tree)] == []
    assert [f"{path}: {node.name}" for path, node in CLASSES if not ast.get_docstring(node)] == []


def test_no_folder_but_that_of_the_commands_has_over_25_files():
    counts = Counter(path.parent.as_posix() for path in SOURCES)
    assert {folder for folder, count in counts.items() if count > 25} <= {"twin/cli"}


def test_no_package_hides_a_public_function():
    assert {path.stem for path in (ROOT / "twin").iterdir()}.isdisjoint(twin.__all__)


def test_no_test_imports_another():
    for path in (ROOT / "tests").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                assert "test_" not in ast.unparse(node), path
