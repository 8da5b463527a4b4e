"""The SBR's whole rehearsal: each fault of its three sensors and its pump, for two days."""

from collections.abc import Iterator

from benchmarks.measuring import Figure, cost_of_command


def figures() -> Iterator[Figure]:
    rehearse = ("rehearse", "sludge-liquor-sbr", "--scenario", "mismatch")
    cost_of_command(*rehearse, "--only", "ethanol", "--for", "1h", "--workers", 1)  # compiles
    yield Figure(
        "SBR: the whole rehearsal, a process for each core", cost_of_command(*rehearse).wall, "s", most=60
    )
