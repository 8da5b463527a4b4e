"""A DataFrame gives what the same data give in a file."""

import pandas as pd
import pytest

import twin
from twin.files.recordings import open_recording

FORMS = {
    "times in a column": lambda table: table.reset_index(),
    "with a time zone": lambda table: table.tz_localize("America/Denver"),
    "as text": lambda table: table.astype(str),
    "with gaps": lambda table: table.mask(table > table.median()),
    "in 32 bits": lambda table: table.astype("float32"),
    "unsorted, with repeats": lambda table: pd.concat([table.iloc[:3] + 0.1, table.iloc[::-1]]),
    "long": lambda table: table.reset_index().melt("time", var_name="tag"),
}


def written(table, folder):
    table.to_csv(folder / "table.csv", index=table.index.name is not None)
    return folder / "table.csv"


@pytest.mark.parametrize("form", FORMS)
def test_a_replay_is_that_of_the_file(basin, readings, tmp_path, form):
    table = FORMS[form](readings.iloc[:18].round(3))
    of_frame, of_file = (
        twin.replay(basin, own, horizons="30min") for own in (table, written(table, tmp_path))
    )
    pd.testing.assert_frame_equal(of_frame.to_pandas(), of_file.to_pandas(), rtol=1e-9)


def test_a_calibration_is_that_of_the_file(basin, readings, results, tmp_path):
    of_file = twin.calibrate(basin, written(readings, tmp_path), "load")
    assert results["calibrate"].parameters["load"].value == pytest.approx(of_file.parameters["load"].value)


def test_an_influent_is_that_of_the_file(basin, tmp_path):
    table = pd.DataFrame({"Q (m3/h)": [4000.0, 6000.0]}, pd.Index([0, 2], name="time_h"))
    of_frame, of_file = (
        twin.simulate(basin, "1h", influent=own) for own in (table, written(table, tmp_path))
    )
    assert of_frame.final == of_file.final
    assert of_frame.final["feed.flow"] == pytest.approx(5000 * 24)


def test_a_number_among_decimal_commas_stays_that_number(readings):
    table = pd.DataFrame({"nh4": [1.234, "1,5", "2,5"]}, readings.index[:3])
    assert open_recording(table).columns["nh4"].values.tolist() == [1.234, 1.5, 2.5]


def test_an_order_of_dates_is_asked_for_and_never_guessed(basin):
    table = pd.DataFrame({"nh4": [1.0, 2.0]}, ["01/02/2024 08:00", "01/02/2024 08:05"])
    with pytest.raises(twin.InputError, match=r"ambiguous.*twin\.Hints\(date_order="):
        twin.replay(basin, table)
    assert twin.replay(basin, table, hints=twin.Hints(date_order="dmy")).times[0].startswith("2024-02-01")


def test_row_numbers_are_no_times(basin, readings):
    with pytest.raises(twin.InputError, match="Put dates or timedeltas in its index"):
        twin.replay(basin, readings.reset_index(drop=True))


def test_a_warning_names_pythons_argument_and_a_commands_its_flag(
    basin, readings, caplog, run_twin, tmp_path
):
    table = readings.iloc[:4].mask(readings == readings.iloc[1], -9999)
    twin.replay(basin, table)
    assert "give bad=-9999. In Python, write hints=twin.Hints(bad=...)" in caplog.text
    assert "give --bad=-9999" in run_twin("replay", "boulder-basin", written(table, tmp_path)).err


def test_a_table_with_no_values_is_not_blamed_on_its_times(basin, readings):
    with pytest.raises(twin.InputError, match="all its values are missing"):
        twin.replay(basin, readings * float("nan"))
