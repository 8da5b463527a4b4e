"""The DataFrames of results, which carry their units."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from twin.runs.results.captions import Caption

if TYPE_CHECKING:
    import pandas as pd

CaptionOf = Callable[[str], Caption]


def unit_frame(
    values: Any, index: "pd.Index[Any]", units: Mapping[str, str], caption_of: CaptionOf | None = None
) -> "pd.DataFrame":
    """A column for each of `units`. With captions, it is as people see it: by label, in the author's unit."""
    import pandas as pd

    table = pd.DataFrame(values, index, list(units))
    if caption_of:
        captions = {name: caption_of(name) for name in units}
        counts = Counter(own.heading for own in captions.values())
        headings = {
            name: own.heading if counts[own.heading] == 1 else f"{own.heading} ({name})"
            for name, own in captions.items()
        }
        table = pd.DataFrame(
            {headings[name]: own.value(table[name]) for name, own in captions.items()}, index
        )
        units = {headings[name]: own.unit for name, own in captions.items()}
    table.attrs["units"] = dict(units)
    return table


def grouped_frame(
    groups: Mapping[str, Mapping[str, Any]], index: str, units: Mapping[str, Mapping[str, str]]
) -> "pd.DataFrame":
    """Columns in groups. The units are nested alike, since Parquet cannot store a pair as a key."""
    import pandas as pd

    columns = {(group, name): row for group, rows in groups.items() for name, row in rows.items()}
    table = pd.DataFrame(columns).rename_axis(index)
    table.attrs["units"] = {
        group: {name: units.get(group, {}).get(name, "") for name in rows} for group, rows in groups.items()
    }
    return table
