"""The figures that `--plot` draws."""

import pytest
from matplotlib.figure import Figure


@pytest.fixture
def drawn(run_twin, tmp_path, monkeypatch):
    """Runs a command with --plot, and returns the figure's panels by their titles."""
    figures = []
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda self, *a, **k: (figures.append(self), save(self, *a, **k)))

    def run(*arguments):
        ran = run_twin(*arguments, "--plot", tmp_path / "figure.png")
        assert ran.status == 0, ran.err
        assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
        return {axes.get_title("left"): axes for axes in figures[-1].axes}

    return run


def test_a_run_shows_sensors_actuators_and_bands_with_their_units(drawn):
    unsure = "load_factor={uniform: [0.8, 1.2]}"
    panels = drawn("simulate", "sludge-liquor-sbr", "--for", "8h", "--members", 16, "--set", unsure)
    units = {title: axes.get_ylabel() for title, axes in panels.items()}
    wanted = {"Ammonium (sensor)": "g N/m³", "Ethanol dose (actuator)": "L", "N₂O emission": "kg N/d"}
    assert units.items() >= wanted.items()
    ammonium = panels["Ammonium (sensor)"]
    hours, mean = ammonium.lines[0].get_data()
    assert (hours[-1], ammonium.get_xlabel()) == (pytest.approx(8), "Time, h")
    assert ammonium.collections[0].get_paths()[0].vertices[:, 1].max() > 1.1 * mean.max()


def test_a_steady_state_is_drawn_as_a_profile_through_the_plant(drawn):
    ammonium = drawn("steady", "boulder-basin")["Ammonium"]
    heights = [bar.get_height() for bar in ammonium.patches]
    assert [place.get_text() for place in ammonium.get_xticklabels()][:2] == ["Feed", "Tank 1"]
    assert heights == sorted(heights, reverse=True)


@pytest.mark.parametrize(("name", "problem"), [("figure.csv", "must end in"), ("no/figure.png", "no folder")])
def test_a_figure_that_cannot_be_written_is_refused(run_twin, tmp_path, name, problem):
    ran = run_twin("steady", "boulder-basin", "--plot", tmp_path / name)
    assert (ran.status, problem in ran.err) == (2, True)


def test_signals_pick_the_panels_and_need_a_figure(drawn, run_twin):
    run = ("simulate", "boulder-basin", "--for", "1h", "--signals", "DO,nh4", "--signals", "feed.flow")
    assert list(drawn(*run)) == ["DO set point (actuator)", "Ammonium (sensor)", "Feed flow"]
    assert "give --plot" in run_twin(*run).err
