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
        headings = _headings(captions)
        table = pd.DataFrame(
            {headings[name]: own.value(table[name]) for name, own in captions.items()}, index
        )
        units = {headings[name]: own.unit for name, own in captions.items()}
    table.attrs["units"] = dict(units)
    return table


def grouped_frame(
    groups: Mapping[str, Mapping[str, Any]],
    index: str,
    units: Mapping[str, Mapping[str, str]],
    caption_of: Mapping[str, CaptionOf] | None = None,
) -> "pd.DataFrame":
    """Columns in groups. The units are nested alike, since Parquet cannot store a pair as a key.

    A group that has captions is headed by them. Its numbers must be in their units already.
    """
    import pandas as pd

    columns: dict[tuple[str, str], Any] = {}
    nested_units = {}
    for group, rows in groups.items():
        caption = (caption_of or {}).get(group)
        headings = (
            _headings({name: caption(name) for name in rows}) if caption else {own: own for own in rows}
        )
        columns |= {(group, headings[name]): row for name, row in rows.items()}
        nested_units[group] = {headings[name]: units.get(group, {}).get(name, "") for name in rows}
    table = pd.DataFrame(columns).rename_axis(index)
    table.attrs["units"] = nested_units
    return table


def _headings(captions: Mapping[str, Caption]) -> dict[str, str]:
    """Where two would be alike, each gets its name too."""
    counts = Counter(own.heading for own in captions.values())
    return {
        name: own.heading if counts[own.heading] == 1 else f"{own.heading} ({name})"
        for name, own in captions.items()
    }
