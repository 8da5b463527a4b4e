from twin.cli.options import PlantName, Scenarios, Sets, open_plant


def command(plant: PlantName, scenarios: Scenarios = None, sets: Sets = None) -> None:
    """Check a plant file and its model."""
    from twin.studies.rig import Rig
    from twin.world.blueprint import draw_up

    Rig(draw_up(open_plant(plant, scenarios, sets)), solver="cvodes")
