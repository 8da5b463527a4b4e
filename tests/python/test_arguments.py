"""What the public functions take, and how they refuse the rest."""

import inspect
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import twin
from twin.arguments.checking import READERS
from twin.forecasting import client

FUNCTIONS = [name for name in twin.__all__ if name.islower()]
NONSENSE = [object(), b"1d", -1, float("nan"), [[None]], {1: 2}, pd.DataFrame(), np.zeros((2, 2)), pd.NaT, 1j]
# These take any text, or else only the service can judge it.
TAKES_A_WORD = {"out", "path", "data_dir", "url"}
FOR_THE_SERVICE = {"span", "at", "lasts", "every", "mean_from", "scenarios", "without", "signals", "question"}


@pytest.fixture
def sound(basin, readings):
    """The arguments that each function needs."""
    return {
        "calibrate": {"plant": basin, "file": readings, "fit": "load"},
        "compare": {"plant": [basin, basin], "span": "1h"},
        "forecast": {"url": "http://twin.invalid", "span": "1h"},
        "replay": {"plant": basin, "file": readings},
        "simulate": {"plant": basin, "span": "1h"},
    }


@pytest.fixture(autouse=True)
def no_service(monkeypatch):
    monkeypatch.setattr(client, "_post", lambda _url, body: pytest.fail(f"It was sent: {body}"))


def require_refusals(function, given, words_pass):
    for name in inspect.signature(function).parameters:
        for value in [*NONSENSE, *["no such thing"] * (name not in words_pass)]:
            with pytest.raises(twin.InputError) as refusal:
                function(**given | {name: value})
            message = str(refusal.value)
            assert "--" not in message and "\n" not in message, (name, value)
            assert name in message or "no such thing" in message or "DataFrame" in message, (name, value)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_of_every_function_refuses_nonsense(name, sound, basin):
    words_pass = TAKES_A_WORD | (FOR_THE_SERVICE if name == "forecast" else set())
    require_refusals(getattr(twin, name), sound.get(name, {"plant": basin}), words_pass)


def test_every_argument_of_every_method_refuses_nonsense(results):
    for result in results.values():
        for method in filter(None, (getattr(result, name, None) for name in ("plot", "to_pandas", "save"))):
            require_refusals(method, {}, TAKES_A_WORD)


def test_no_kind_of_argument_is_left_over():
    taken = {name for function in FUNCTIONS for name in inspect.signature(getattr(twin, function)).parameters}
    assert READERS.keys() - taken == {"self", "labels", "baseline", "level", "path"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: twin.simulate("boulder-basin", 14),
            'span: give the span with its unit, as in "14d" or "14h"',
        ),
        (lambda: twin.simulate("boulder-basin", timedelta(-1)), 'span: "-1d" is not a span'),
        (lambda: twin.simulate("boulder-basin", "1d", mean_from="2d"), "mean_from: 2d is not before the end"),
        (lambda: twin.simulate("boulder-basin", "1d", member=3), 'Did you mean "members"'),
        (lambda: twin.simulate("bsm1", "1d", overrides={"mu_A": 0.6}), "Load the plant with it first"),
        (lambda: twin.compare("bsm1", scenario="open-loop"), 'Did you mean "scenarios"'),
        (lambda: twin.calibrate("boulder-basin", "x.csv", {"load": (5, 50)}), "go in bounds"),
        (lambda: twin.simulate("boulder-basin"), "missing a required argument: 'span'"),
        (lambda: twin.simulate(None, "1d"), "plant: give a bundled plant's name"),
        (lambda: twin.steady("boulder-basn"), 'Did you mean "boulder-basin"'),
        (lambda: twin.steady("bsm1", solver="cvode"), 'Did you mean "cvodes"'),
        (lambda: twin.load_plant("bsm1", overrides={"mu_A": float("nan")}), "finite numbers"),
        (lambda: twin.compare("bsm1"), "at least two .* There are: closed-loop"),
        (lambda: twin.compare("bsm1", ["open-loop", "closed-lop"]), 'Did you mean "closed-loop"'),
        (lambda: twin.compare(["bsm1"]), "at least two plants"),
        (lambda: twin.replay("boulder-basin", "missing.csv"), "missing.csv"),
        (lambda: twin.replay("boulder-basin", [pd.DataFrame()] * 2), "pandas.concat"),
        (lambda: twin.replay("boulder-basin", "x.csv", hints={"timezon": "UTC"}), 'Did you mean "timezone"'),
        (
            lambda: twin.calibrate("boulder-basin", "x.csv", "load", bounds={"load": 3}),
            "lowest and the highest",
        ),
    ],
)
def test_a_slip_is_named_in_pythons_words(call, message):
    with pytest.raises(twin.InputError, match=message):
        call()


@pytest.mark.parametrize("span", [timedelta(hours=2), pd.Timedelta("2h"), np.timedelta64(120, "m")])
def test_a_timedelta_is_a_span(basin, results, span):
    result = twin.simulate(basin, span, members=np.int64(1), seed=0.0, every=None)
    assert result.to_pandas().equals(results["simulate"].to_pandas())


def test_a_date_can_start_the_scores(basin, readings, results):
    replayed = twin.replay(
        basin, readings, horizons=timedelta(hours=1), score_from=date(2024, 3, 1), known=None
    )
    assert replayed.scores == results["replay"].scores


def test_a_loaded_plant_takes_more_scenarios_and_overrides():
    first = twin.load_plant("boulder-basin", "mismatch", {"load": np.float32(8)})
    second = twin.load_plant(first, ["real-sensors"], pd.Series({"nh4_setpoint": 3.0}))
    assert second.played == ("mismatch", "real-sensors")
    assert [second.parameters[name].value for name in ("load", "nh4_setpoint")] == [8, 3]


def test_compare_takes_scenarios_a_dictionary_or_a_list(basin, results):
    by_scenario = twin.compare(Path(basin.path), "as-fitted, as-fitted+real-sensors", "1h")
    assert list(by_scenario.to_pandas().index) == ["as-fitted", "as-fitted+real-sensors"]
    assert by_scenario.results["as-fitted"].kpis == twin.simulate("boulder-basin", "1h").kpis
    by_name = twin.compare({"ours": basin, "bundled": "boulder-basin"}, timedelta(hours=1))
    assert (by_name.span, list(by_name.results)) == ("1h", ["ours", "bundled"])
    assert list(results["compare"].results) == ["boulder-basin", "load=11"]
