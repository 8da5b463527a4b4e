"""The reference of the bundled models and sensor presets, from their files."""

from collections.abc import Iterator

from scripts.reference.markdown import names, paragraphs, table
from twin.files.library import bundled
from twin.files.units import parse_unit
from twin.kinetics.model import load_model
from twin.kinetics.schema import ModelFile
from twin.plant.schema.sensors import presets

CELSIUS = parse_unit("°C")
OPENING = """
# Bundled models and sensors

## Models

`twin init MODEL FILE` writes a copy with every parameter and process. The temperatures for which a model is
made are assumed. One that states none follows no temperature, so fit its rates to your plant.
"""
PRESETS = """
## Sensor presets

The `bsm1-` classes are those of the IWA Benchmark Simulation Model no. 1 (Alex et al. 2008), and need a
`unit` and a `range`. The analysers' ranges, interval and noise follow Carlsson (2004). All else is assumed.
"""


def page() -> str:
    models = [_model(name, load_model(path).file) for name, path in bundled("models").items()]
    return paragraphs(OPENING, *models, PRESETS, table(("Preset", "Keys"), _preset_rows()))


def _model(name: str, file: ModelFile) -> str:
    facts = [f"Components: {names(file.components)}."]
    if file.composites:
        facts.append(f"Composites: {names(file.composites)}.")
    if file.lab:
        analyses = [f"`{key}`" + " (optional)" * bool(own.default) for key, own in file.lab.analyses.items()]
        facts.append(f"Lab analyses: {', '.join(analyses)}.")
    if file.made_for.temperature:
        low, high = (end.inward(CELSIUS) for end in file.made_for.temperature)
        facts.append(f"Made for {low:g} to {high:g} °C.")
    return paragraphs(f"### {name}", file.source, "\n".join(f"- {fact}" for fact in facts))


def _preset_rows() -> Iterator[tuple[str, str]]:
    for name, keys in presets().items():
        typed = ", ".join(f"{key}: {value}".replace("'", "") for key, value in keys.items())
        yield f"`{name}`", f"`{typed}`"
