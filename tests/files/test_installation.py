"""A file of the user's that has the name of one of our packages is named, and is not run."""

import subprocess
import sys

import pytest

SCRIPT = """
import twin
try:
    twin.simulate("step-feed-cascade", "1h")
except twin.InputError as error:
    print(error)
"""


def python(folder, *arguments):
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("own", ["controllers.py", "connectors.py", "controllers/__init__.py"])
def test_a_script_is_told_which_file_is_in_the_way(tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("raise SystemExit('it was run')")
    (tmp_path / "study.py").write_text(SCRIPT)
    ran = python(tmp_path, "study.py")
    assert (ran.returncode, ran.stderr) == (0, "")
    assert ran.stdout.startswith(f"{tmp_path / own.partition('/')[0]}: hides the package")


def test_a_script_that_has_such_a_name_itself_is_told_so(tmp_path):
    (tmp_path / "controllers.py").write_text(SCRIPT)
    assert "Rename it, for example to my_controllers.py" in python(tmp_path, "controllers.py").stdout


def test_the_command_says_it_in_one_line(tmp_path):
    (tmp_path / "connectors.py").touch()
    ran = python(tmp_path, "-m", "twin", "list")
    assert (ran.returncode, len(ran.stderr.splitlines())) == (2, 1)
    assert "connectors.py: hides the package" in ran.stderr


def test_a_folder_of_data_with_such_a_name_is_no_hindrance(tmp_path):
    (tmp_path / "controllers").mkdir()
    (tmp_path / "study.py").write_text(SCRIPT)
    ran = python(tmp_path, "study.py")
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "", "")
