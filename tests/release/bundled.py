"""The bundled plants and models: their scenarios, parameters and signals, and their emulators' tags."""

import yaml

import twin
from tests.release.command_line import json_of, output_of
from tests.release.shapes import key_paths

# Names are known without a steady state to start from, and `cvodes` compiles nothing.
_AT_ONCE = {"start": "initial"}


def plant_names():
    return sorted(json_of("list")["plants"])


def copy_out(name, folder):
    """Copy a bundled plant or model into `folder`, with every model that it names. Returns their contents."""
    path = folder / f"{name}.yaml"
    if not path.exists():
        output_of("init", name, path)
    content = yaml.safe_load(path.read_text(encoding="utf-8"))
    found = {name: content}
    for block in (content, *content.get("scenarios", {}).values()):
        if model := block.get("model") or block.get("extends"):
            found |= copy_out(model, folder)
    return found


def _scenario_parameters(scenario):
    dotted = [key.split(".")[1] for key in scenario if key.startswith("parameters.")]
    return [*scenario.get("parameters", ()), *dotted]


def plants_and_models(site):
    plants = {}
    models = {}
    for name in plant_names():
        files = copy_out(name, site.folder)
        content = files.pop(name)
        plant = twin.load_plant(name, overrides=_AT_ONCE)
        result = twin.simulate(plant, "1s", solver="cvodes")
        of_scenarios = {one for block in content["scenarios"].values() for one in _scenario_parameters(block)}
        plants[name] = {
            "scenarios": sorted(plant.scenarios),
            "parameters": sorted({*content["parameters"], *of_scenarios}),
            "signals in the order of --out": list(result.units),
            "units of signals": result.units,
            "units of KPIs": result.kpi_units,
        }
        for model, file in files.items():
            models[model] = {part: sorted(file.get(part, ())) for part in ("components", "parameters")}
    return {"plants": plants, "models": dict(sorted(models.items()))}


def plc_tags(site):
    """What `twin browse` lists of each plant's emulator."""
    found = {}
    answers = []
    for name in plant_names():
        emulator = site.start("emulate", name, "--port=0", "--solver=cvodes", "--set=start=initial")
        answers.append(json_of("browse", emulator.says(r"opc\.tcp://\S+")[0]))
        emulator.close()
        found[name] = {
            tag["address"]: f"{tag['type']}, {'writable' if tag['writable'] else 'read only'}"
            for tag in answers[-1]["tags"]
        }
    return {"tags": found, "twin browse --json": key_paths(*answers)}
