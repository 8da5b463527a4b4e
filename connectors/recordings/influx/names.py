"""Short names for an export's series, which InfluxDB knows by measurement, tags and field."""

import re
from collections import defaultdict
from collections.abc import Collection

from connectors.recordings.influx.tables import Series
from connectors.recordings.words import names_tag, names_value

_AGGREGATE = re.compile(r"(mean|median|first|last|min|max|sum)(_value)?")


def name_series(everything: Collection[Series]) -> dict[Series, str]:
    """By a tag such as `sensor`, or by the field. Other parts are added where names would be alike."""
    sensors = {_sensor(series) for series in everything} - {""}
    fields = {_field(series) for series in everything} - {""}
    groups = defaultdict(list)
    for series in everything:
        sensor = _sensor(series)
        field = _field(series)
        if sensor and field and (len(sensors) > 1) != (len(fields) > 1):
            groups[sensor if len(sensors) > 1 else field].append(series)
        else:
            groups[_joined(sensor, field)].append(series)
    names = {}
    for short, group in groups.items():
        for series in group:
            differing = [
                text
                for key, text in _parts(series).items()
                if text != short and any(_parts(other).get(key) != text for other in group)
            ]
            last_resort = _joined(*dict(series.tags).values()) or series.measurement or series.field
            names[series] = _joined(*differing, short) or last_resort
    if len(set(names.values())) < len(names):
        return {series: full_name(series) for series in everything}
    return names


def full_name(series: Series) -> str:
    return f"{','.join(filter(None, [series.measurement, listed_tags(series)]))} {series.field}".strip()


def listed_tags(series: Series) -> str:
    return ",".join(f"{key}={text}" for key, text in series.tags)


def _parts(series: Series) -> dict[str, str]:
    return {"_measurement": series.measurement, **dict(series.tags), "_field": series.field}


def _sensor(series: Series) -> str:
    return _joined(*(text for key, text in series.tags if names_tag(key)))


def _field(series: Series) -> str:
    return "" if names_value(series.field) or _AGGREGATE.fullmatch(series.field) else series.field


def _joined(*parts: str) -> str:
    return ".".join(filter(None, parts))
