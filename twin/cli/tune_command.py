"""The command `twin tune`, which proposes PI gains from a step test."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from twin.cli.options import Json, PlantName, Plot, Scenarios, Sets, open_plant, require_writable
from twin.files.errors import InputError

if TYPE_CHECKING:
    from twin.files.units import Unit
    from twin.runs.results.captions import Caption
    from twin.studies.tune import Tuning

UNLIKE = 3  # a ratio between the steps' responses from which the plant is far from linear


def command(
    plant: PlantName,
    controller: Annotated[str, Argument(metavar="CONTROLLER", help='The name of a "pi" controller.')],
    step: Annotated[float, Option(metavar="PERCENT", help="Of the output at the working point.")] = 2.5,
    span: Annotated[
        str | None, Option("--for", metavar="SPAN", help="Of the test. [default: until it settles]")
    ] = None,
    sensitivity: Annotated[float, Option(metavar="N", help="1.2 is cautious, and 2 aggressive.")] = 1.4,
    scenarios: Scenarios = None,
    sets: Sets = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Propose PI gains from a step test on the model, sensor delay included."""
    from twin.cli.output import print_json, progress_bar
    from twin.runs.results.captions import Caption, captions_of
    from twin.studies.gain_units import error_unit, gain_unit
    from twin.studies.tune import tune

    require_writable(plot)
    loaded = open_plant(plant, scenarios, sets)
    captions = captions_of(loaded)  # checks the plant as it is written, before it is rigged for the test
    days = _days(span)
    with progress_bar("Step test") as progress:
        tuning = tune(
            loaded, controller, step=step / 100, span=days, sensitivity=sensitivity, progress=progress
        )
    unit = loaded.file.controllers[controller].unit
    error = error_unit(captions.compiled, controller)
    per_error = gain_unit(unit, error)
    gain = f"{tuning.gain / per_error.scale:.3g} {per_error.text}".strip()
    summary = _summary(tuning, controller, unit, gain)
    output = Caption(captions.label(controller), unit.text)
    change = Caption("", error.text, 1 / error.scale) if error else Caption("", "in g, m3 and d")
    if plot:
        _draw(tuning, plot, f"{loaded.label}: step test of {output.label}, simulated", unit, change)
    if not as_json:
        _show(summary, output, change)
        return
    if loaded.file.format == 1 and not (unit.text and error and error.text):
        # Programs know this gain as a bare number, which format 1 takes.
        summary["set"][f"controllers.{controller}.pi.gain"] = f"{tuning.gain:.3g}"
    print_json(summary)


def _days(span: str | None) -> float | None:
    from twin.files.units import parse_span

    try:
        return None if span is None else parse_span(span)
    except ValueError as error:
        raise InputError(f"--for: {error}") from None


def _summary(tuning: "Tuning", controller: str, unit: "Unit", gain: str) -> dict[str, Any]:
    from twin.files.units import format_span

    test = tuning.test
    path = f"controllers.{controller}.pi"
    steps = [
        {
            "step": response.step / unit.scale,
            "error_change": float(response.change[-1]),
            "peak_change": float(max(response.change, key=abs)),
            "dead_time_d": response.ticks_to(1e-6) * test.tick,
            "rise_time_d": response.ticks_to(0.63) * test.tick,
            "settled": response.settled,
        }
        for response in test.responses
    ]
    return {
        "controller": controller,
        "gain": tuning.gain,
        "Ti_d": tuning.Ti,
        "set": {f"{path}.gain": gain, f"{path}.Ti": format_span(tuning.Ti)},
        "max_sensitivity": tuning.sensitivity,
        "output": unit.outward(test.output),
        "output_noise": tuning.noise / unit.scale,
        "test_d": float(test.times[-1]),
        "steps": steps,
    }


def _show(summary: dict[str, Any], output: "Caption", change: "Caption") -> None:
    from twin.cli.output import print_table
    from twin.files.units import format_span

    name = summary["controller"]
    steps = summary["steps"]
    print(f"Steps on the model, from {output.label} = {output.spell(summary['output'])}\n")
    rows = [
        (
            step["step"],
            change.difference(step["error_change"]),
            format_span(step["dead_time_d"]),
            format_span(step["rise_time_d"]),
        )
        for step in steps
    ]
    size = replace(output, label="Step")
    error = replace(change, label=f"Error after {format_span(summary['test_d'])}")
    print_table([size.heading, error.heading, "Answers after", "63 % after"], rows)
    if not all(step["settled"] for step in steps):
        print("Not every response had settled, so these gains are rough. Try a longer --for.\n")
    slopes = [abs(step["peak_change"] / step["step"]) for step in steps]
    if max(slopes) > UNLIKE * min(slopes):
        print(f"The responses differ {max(slopes) / min(slopes):.0f}-fold, so these gains are cautious.")
        print("See --plot: if they agree at first, a shorter --for tunes for that part alone.\n")
    gain, integral_time = summary["set"].values()
    print(f"Paste under controllers.{name}.pi:\n  gain: {gain}\n  Ti: {integral_time}\n")
    noise = output.spell(summary["output_noise"])
    print(f"Maximum sensitivity {summary['max_sensitivity']:.2f}; sensor noise moves the output by {noise}.")
    print("Try them first with:")
    print(" ", *(f"--set '{path}={text}'" for path, text in summary["set"].items()))


def _draw(tuning: "Tuning", path: Path, title: str, unit: "Unit", change: "Caption") -> None:
    from twin.plots.marks import Curve
    from twin.plots.sketch import Panel, Sketch, save_figure, time_axis

    test = tuning.test
    ends = {"Change of the error": len(test.times), "Its start": 10 * (test.responses[0].ticks_to(1e-6) + 1)}
    panels = []
    for heading, end in ends.items():
        times, across = time_axis(test.times[:end])
        curves = [
            Curve(
                times,
                change.difference(own.change[:end]),
                f"C{place}",
                f"step of {own.step / unit.scale:+.3g} {unit.text}",
            )
            for place, own in enumerate(test.responses)
        ]
        panels.append(Panel(heading, change.unit, across, curves))
    save_figure(Sketch(title, panels).draw(), path)
