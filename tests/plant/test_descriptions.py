"""The label, unit and range of each name, and the keywords and empty keys that a file may hold."""

from functools import cache

import pytest

from twin import InputError, load_plant
from twin.files.descriptions import Description, Labelled, Range, in_words
from twin.files.library import bundled
from twin.files.schema import walk
from twin.files.units import parse_unit
from twin.kinetics.model import load_model
from twin.plant.equations import assemble

SMALL = """
format: 2
name: small
model: nitrification
currency: SEK
parameters:
  air_price: 2 1/kg
  fee: 300 SEK/d
  r: {value: 240 g N/m3/d, range: [24, 2400]}
influents:
  feed: {to: basin, flow: 100 m3/h, concentrations: {S_NH: 30}}
units:
  basin: {type: tank, volume: 500 m3, kla: 10 1/h}
sensors:
  nh4: {measures: basin.S_NH, unit: mg N/L, range: [0, 50]}
kpis:
  air_cost: air_price * total(basin.oxygen_transfer)
  daily_cost: {value: air_cost / total(1) + fee, unit: 1/d}
  air_share: air_cost / (air_cost + total(fee))
"""


@cache
def described(plant):
    return assemble(load_plant(plant))


@pytest.fixture
def small(tmp_path):
    def load(*changes):
        text = SMALL
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "small.yaml").write_text(text, "utf-8")
        return load_plant(tmp_path / "small.yaml")

    return load


@pytest.mark.parametrize(
    ("plant", "name", "label", "unit"),
    [
        ("sludge-liquor-sbr", "max_dose_cod", "Largest ethanol dose", "kg"),
        ("sludge-liquor-sbr", "n2o", "N₂O", "g N/m3"),
        ("sludge-liquor-sbr", "reactor.NOx", "NOx in Reactor", "g N/m3"),
        ("sludge-liquor-sbr", "reactor.TSS", "TSS in Reactor", "g/m3"),  # a sum of COD, times 0.75
        ("sludge-liquor-sbr", "reactor.wasted.TN", "Total nitrogen in the waste sludge of Reactor", "g N/d"),
        ("sludge-liquor-sbr", "reactor.stripped.S_N2O", "N₂O stripped from Reactor", "g N/d"),
        ("sludge-liquor-sbr", "ethanol_price", "Ethanol price", "EUR/kg"),
        ("sludge-liquor-sbr", "kpi.cost", "Operating cost", "EUR"),
        ("anammox-mbbr", "hood_air", "Air through the hood", "Nm3/h"),
        ("anammox-mbbr", "muA", "Growth rate of ammonia oxidisers", "1/d"),
        ("anammox-mbbr", "reactor.film.flux.S_NH", "Ammonium flux into the film of Reactor", "g N/(m2 d)"),
        ("bsm1", "settler.layer3.TSS", "TSS in Settler, layer 3", "g/m3"),
        ("bsm1", "settler.waste.flow", "Waste sludge flow", "m3/d"),
        ("bsm1", "kpi.oci", "Overall cost index", ""),
    ],
)
def test_a_name_has_its_label_and_its_authors_unit(plant, name, label, unit):
    description = described(plant).descriptions[name]
    assert (description.label, description.unit.text) == (label, unit)


@pytest.mark.parametrize("plant", bundled("plants"))
def test_a_bundled_plant_labels_all_that_it_names_and_bounds_each_parameter(plant):
    loaded = load_plant(plant)
    graph = described(plant)
    borrows = ("tracking", "report", "optimize")  # these name a quantity that has its label elsewhere
    blocks = [(key, block) for key, block in walk(loaded.file) if isinstance(block, Labelled)]
    assert [key for key, block in blocks if not block.label and key[0] not in borrows] == []
    assert [name for name, one in loaded.parameters.items() if not (one.label and one.range)] == []
    assert [name for name in graph.signals if name not in graph.descriptions] == []


def test_what_has_no_label_takes_a_sensible_one(small):
    descriptions = assemble(small()).descriptions
    assert descriptions["nh4"] == Description("Ammonium in Basin", parse_unit("mg N/L"), Range(0, 50))
    assert descriptions["air_price"].label == "Air price"
    assert [in_words(name) for name in ("min_cod", "n_in", "gap", "ph")] == ["Min COD", "N in", "Gap", "pH"]
    assert [in_words(name) for name in ("muA", "k_N", "mu_H", "pH", "N_limit")] == [
        "muA",
        "k_N",
        "mu_H",
        "pH",
        "N limit",
    ]


def test_prices_and_what_they_add_up_to_are_in_the_files_currency(small):
    descriptions = assemble(small()).descriptions
    names = ("air_price", "fee", "kpi.air_cost", "kpi.daily_cost", "kpi.air_share")
    assert [descriptions[name].unit.text for name in names] == ["SEK/kg", "SEK/d", "SEK", "SEK/d", ""]
    assert descriptions["air_price"].spell(0.002) == "2 SEK/kg"


def test_a_bare_range_is_in_the_unit_of_the_value_beside_it(small):
    own = small().parameters["r"].describe("r")
    assert (own.label, own.spell_range()) == ("Nitrification capacity", "1 to 100 g N/m3/h")
    assert own.outside(2400) is None
    assert (
        own.outside(4800) == "Nitrification capacity: 200 g N/m3/h lies outside its range, 1 to 100 g N/m3/h."
    )


def test_only_a_parameter_with_a_range_is_a_knob_in_format_2(small):
    assert small().knobs == ["r"]
    assert small("format: 2", "format: 1").knobs == ["air_price", "fee", "r"]


@pytest.mark.parametrize(
    ("format_", "block", "binds"),
    [(1, "{value: 13, range: [1, 20]}", True), (1, "13", False), (2, "13", True)],
)
def test_a_range_binds_unless_format_1_inherits_it(small, format_, block, binds):
    changes = ("format: 2", f"format: {format_}", "{value: 240 g N/m3/d, range: [24, 2400]}")
    assert small(*changes, block).parameters["r"].range.binds is binds
    if binds:
        with pytest.raises(InputError, match=r"small.yaml:9: parameters.r: .* 1300 g N/m3/h lies outside"):
            small(*changes, block.replace("13", "1300"))


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ("[2400, 24]", "the lower end first"),
        ("24", r"range: \[lowest, highest\]"),
        ("[24, .inf]", "expected a number"),
    ],
)
def test_an_odd_range_is_refused(small, new, cause):
    with pytest.raises(InputError, match=f"small.yaml:9: parameters.r.range.*{cause}"):
        small("[24, 2400]", new)


def test_a_child_model_inherits_a_range_in_its_parents_unit(tmp_path, caplog):
    child = tmp_path / "child.yaml"
    child.write_text(
        "format: 1\nname: c\nextends: monod-sludge\nparameters: {mu: 96 1/d, L_m: {uniform: [1, 3]}}"
    )
    parameters = load_model(child).parameters
    assert parameters["L_m"].value == 2  # a distribution replaces a bare value, with or without a label
    assert "Growth rate: 96 1/d lies outside its range, 0.48 to 72 1/d." in caplog.text
    child.write_text("format: 2\nname: c\nextends: monod-sludge\nparameters: {mu: 96 1/d}")
    with pytest.raises(InputError, match=r"child.yaml:4: parameters.mu: .* outside its range"):
        load_model(child)


def test_keywords_are_read_in_any_letter_case_and_a_text_or_section_may_be_empty(small):
    more = "start: STEADY\ndescription:\nsignals:\nconsole:\npH: Computed\nkpis:"
    more += "\n  mean_nh4: {value: 0, over: Day}"
    plant = small(
        "kpis:",
        more,
        "type: tank",
        "type: Tank",
        "nitrification",
        "Nitrification",
        "unit: mg N/L",
        "preset: NH4-Probe",
    )
    file = plant.file
    assert (file.start, file.description, file.signals, file.pH.name) == ("steady", "", {}, "computed")
    assert (file.units["basin"].type, file.kpis["mean_nh4"].over) == ("tank", "day")
    assert plant.sensors["nh4"].noise == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("kpis:", "tick:\nkpis:", "small.yaml:16: tick: expected a span"),
        ("500 m3", "1,500 m3", "small.yaml:13: .* the decimal mark is a point"),
        ("S_NH: 30", "S_NH: 30,5", "small.yaml:11: .* the decimal mark is a point"),
        ("[24, 2400]", "[0,5, 2400]", "small.yaml:9: .* the decimal mark is a point"),
        ("  fee:", "\tfee:", "small.yaml:8: this line begins with a tab"),
        ("  fee:", "  \tfee:", "small.yaml:8: this line begins with a tab"),
        ("name: small", 'name: small\nlabel: "a\\e[2J"', "cannot be shown"),
    ],
)
def test_what_would_be_a_guess_is_refused(small, old, new, cause):
    with pytest.raises(InputError, match=cause):
        small(old, new)
