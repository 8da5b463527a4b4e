"""`twin list`, which names the bundled plants."""

from twin.files.library import bundled


def test_list_names_every_bundled_plant_and_its_scenarios(run_twin):
    plants = run_twin("list", "--json").json["plants"]
    assert list(plants) == list(bundled("plants"))
    assert plants["sludge-liquor-sbr"]["scenarios"][:2] == ["controlled", "fixed-dose"]
    assert all(name in run_twin("list").out for name in plants)
