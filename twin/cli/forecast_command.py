"""The command `twin forecast`, which asks a running twin a what-if."""

from typing import Annotated, Any

from typer import Argument, Option

from twin.cli.options import Json, Out, Plot, Scenarios, Seed, Signals, panel_names, require_writable
from twin.files.errors import InputError

Names = list[str] | None


def command(
    url: Annotated[str, Argument(metavar="URL", help="Of a running twin, as in http://127.0.0.1:8080.")],
    span: Annotated[str, Option("--for", metavar="SPAN", help="As in 8h or 3d.")],
    sets: Annotated[
        Names, Option("--set", metavar="NAME=VALUE", help="Set a parameter, or hold a setpoint. Repeatable.")
    ] = None,
    scales: Annotated[
        Names, Option("--scale", metavar="NAME=FACTOR", help="Multiply a parameter. Repeatable.")
    ] = None,
    scenarios: Scenarios = None,
    without: Annotated[Names, Option(metavar="NAME", help="Take a sensor or a pump out. Repeatable.")] = None,
    control: Annotated[bool, Option("--control", help="As if the twin were in control.")] = False,
    at: Annotated[str | None, Option(metavar="SPAN", help="When the changes come. [default: now]")] = None,
    lasts: Annotated[
        str | None, Option(metavar="SPAN", help="How long they last. [default: to the end]")
    ] = None,
    question: Annotated[
        str | None, Option(metavar="NAME", help="Ask one of the plant file's questions.")
    ] = None,
    fields: Annotated[
        Names, Option("--field", metavar="NAME=VALUE", help="Of that question. Repeatable.")
    ] = None,
    members: Annotated[int | None, Option(metavar="N", help="[default: the plant file's]")] = None,
    every: Annotated[str | None, Option(metavar="SPAN", help="Between rows of --out.")] = None,
    mean_from: Annotated[str | None, Option(metavar="SPAN", help="Means and KPIs count from here.")] = None,
    seed: Seed = 0,
    out: Out = None,
    plot: Plot = None,
    signals: Signals = None,
    as_json: Json = False,
) -> None:
    """Ask a running twin what would happen, beside carrying on as now."""
    from twin.cli.forecast_output import show_forecast, write_forecast
    from twin.cli.output import print_json
    from twin.forecasting.client import forecast
    from twin.plots.sketch import save_figure

    require_writable(out)
    panels = panel_names(signals, plot)
    what_if = forecast(
        url,
        span,
        set=_pairs("--set", sets),
        scale=_pairs("--scale", scales),
        scenarios=scenarios or (),
        without=without or (),
        control=control,
        at=at,
        lasts=lasts,
        question=question,
        fields=_pairs("--field", fields) or None,
        members=members,
        every=every,
        mean_from=mean_from,
        signals=None if out else (panels or None) if plot else (),
        seed=seed,
    )
    answer = what_if.to_dict()
    if out:
        write_forecast(answer, out)
    if plot:
        save_figure(what_if.plot(panels), plot)
    if as_json:
        print_json(answer)
    else:
        show_forecast(answer)


def _pairs(option: str, items: Names) -> dict[str, Any]:
    from twin.files.document import read_value

    pairs = {}
    for item in items or ():
        name, equals, text = (part.strip() for part in item.partition("="))
        if not (equals and name and text):
            raise InputError(f'{option}: expected NAME=VALUE, as in load_factor=1.2, not "{item}".')
        pairs[name] = read_value(text, option).data
    return pairs
