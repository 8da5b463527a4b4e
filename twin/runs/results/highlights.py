"""The few signals, of a plant's hundreds, that a figure shows."""

from twin.files.schema import expressions
from twin.world.compiled_plant import CompiledPlant

MOST = 15
FEWEST_MAIN = 4


def highlights(compiled: CompiledPlant) -> dict[str, str]:
    """Each signal → "sensor", "actuator", "loop" or "signal". No kind crowds the others out."""
    file = compiled.plant.file
    shown = {*compiled.names["signals"], *file.sensors}
    kinds = {
        "sensor": list(file.sensors),
        "actuator": list(file.actuators),
        "loop": list(file.loops),
        "signal": _main_signals(compiled),
    }
    listed = [(kind, place, name) for kind, names in kinds.items() for place, name in enumerate(names)]
    listed = [item for item in listed if item[2] in shown]
    kept = sorted(listed, key=lambda item: item[1])[:MOST]
    return {item[2]: item[0] for item in listed if item in kept}


def _main_signals(compiled: CompiledPlant) -> list[str]:
    """The inflow, the plant's own signals, and the water that leaves, as far as KPIs and sensors ask."""
    file = compiled.plant.file
    model = compiled.plant.model.file
    shown = compiled.names["signals"]
    parts = [*model.components, *model.composites]
    places = [unit for unit in file.units if any(f"{unit}.{part}" in shown for part in parts)]
    read = [name for formula in expressions([file.sensors, file.kpis]) for name in sorted(formula.names)]
    asked = [part for name in read if (part := name.rpartition(".")[2]) in parts]
    wanted = list(dict.fromkeys(asked))
    wanted += [part for part in parts if part not in wanted][: max(FEWEST_MAIN - len(wanted), 0)]
    measured = {block.measures.name for block in file.sensors.values()}
    leaving = [f"{place}.{part}" for place in places[-1:] for part in wanted]
    inflow = [f"{name}.flow" for name in file.influents][:1]
    own = [name for name, signal in file.signals.items() if signal.unit.text]
    names = [*inflow, *leaving[:2], *own, *leaving[2:]]
    return [name for name in names if name in shown and (name not in measured or name in leaving[:2])]
