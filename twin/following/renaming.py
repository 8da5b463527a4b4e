"""Which sensor of an edited plant file is the one that had another name before."""

from collections.abc import Mapping

from twin.plc.tags import TagBinding


def sensor_tags(tags: Mapping[str, TagBinding]) -> dict[str, str]:
    """Each sensor's address."""
    return {name: tag.address for name, tag in tags.items() if tag.owner and tag.part == "reading"}


def renamed_to(name: str, tag: str, present: Mapping[str, str]) -> str | None:
    """The sensor that reads this tag now. None unless it is plain which one that is."""
    if present.get(name) == tag:
        return name
    readers = [sensor for sensor, address in present.items() if address == tag]
    return readers[0] if len(readers) == 1 else None
