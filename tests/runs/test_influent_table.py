"""An influent that is given as a table."""

import subprocess
import sys

import pytest

from twin import InputError, load_plant, simulate
from twin.runs.influent_table import read_influent

PLAIN = "time_d,S_NH,Q\n0,10,2400\n0.25,20,4800\n0.5,30,2400\n"
FORMS = {
    "plain": PLAIN,
    "from a spreadsheet": "\ufeffInlet\r\n\r\n"
    + PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
    "dated": "time,s_nh,q\n2024-01-20 06:00,10,2400\n2024-01-20 12:00,20,4800\n2024-01-20 18:00,30,2400\n",
    "other units": "hours,S_NH [ug N/L],Q (m3/h)\n0,10000,100\n6,20000,200\n12,30000,100\n",
    "with a gap": PLAIN.replace(",20,", ",Bad,"),
    "below a limit": PLAIN.replace(",10,", ",<20,"),
    "from before time zero": "time_d,S_NH,Q\n-0.25,0,0\n0.25,20,4800\n0.5,30,2400\n",
}


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "inlet.csv").write_bytes(text.encode())
        return path

    return write


@pytest.mark.parametrize("form", FORMS)
def test_influent_is_the_same_in_every_form(file, form):
    table = read_influent(file(FORMS[form]), load_plant("boulder-basin"))
    assert (table.names, table.times.tolist()) == (["feed.S_NH", "feed.flow"], [0, 0.25, 0.5])
    assert table.values.ravel().tolist() == pytest.approx([10, 2400, 20, 4800, 30, 2400])


def test_gap_is_pointed_out(file, caplog):
    read_influent(file(FORMS["with a gap"]), load_plant("boulder-basin"))
    assert "S_NH has no number on 1 of the rows, first on line 3" in caplog.text


def test_values_are_interpolated_and_those_left_out_stay_the_plants_own(file):
    plant = load_plant("boulder-basin", (), {"start": "initial"})
    final = simulate(plant, "3h", influent=file("time_d,Q\n0,2400\n0.25,4800\n"), solver="cvodes").final
    assert final["feed.flow"] == pytest.approx(3600)
    assert final["feed.S_NH"] == pytest.approx(plant.parameters["load"].value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("S_NH", "S_NH4"), 'Did you mean "S_NH"'),
        (PLAIN.replace("S_NH", "Q"), '"Q" is given twice'),
        (PLAIN.replace("4800", "-1"), ":3: Q cannot be negative"),
        (PLAIN.replace("Q", "Q [kg/d]"), "wrong kind of unit"),
        ("time_d,S_NH,Q\n0,high,1\n", "S_NH holds no numbers"),
        ("time_d,S_NH,Q\n0,,1\n", "S_NH holds no numbers"),
        ("date,Q\n01/02/2024,1\n", "--date-order dmy.*twin inspect"),
    ],
)
def test_table_that_makes_no_influent_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_influent(file(text), load_plant("boulder-basin"))


def test_text_file_is_read_without_the_slow_imports(file):
    code = "import sys; from connectors.recordings import read_recording; read_recording(sys.argv[1]);"
    code += "print({'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code, file(PLAIN)], text=True).strip() == "set()"
