"""What the words of a header or a cell usually mean, in the languages that plants export in."""

import re

_TIME = (
    "t|ts|time|date|datetime|timestamp|stamp|elapsed|epoch|unix|utc|zeit|datum|uhrzeit|zeitstempel|tid|tidpunkt"
    "|dato|aika|heure|temps|horodatage|fecha|hora|tijd"
)
_SECONDS_IN = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}
_TIME_UNITS = {
    "ms": "ms|millis|milliseconds",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
_TAG = (
    "tag|tagname|tag name|tag id|name|signal|sensor|variable|parameter|point|channel|item|series|field|id"
    "|var|node ?id|messstelle|kanal|givare"
)
_MEASURE = r"[kmcdµμun]?(g|l|m|mol|val|eq|S|V|A|Wh?|Pa|bar|Hz)[23²³]?|Nm[3³]|t|lbs?|gal|ft[23]?|[1U](?=/)"
_COUNTED_AS = r"([ -]?(?-i:[A-Z][A-Z0-9-]{0,5}))?"  # as in mg N/L
_PER = r" ?/[\w ()*·²³^.-]{1,12}"
_UNIT = re.compile(
    rf"[\[(].*[\])]|({_MEASURE})({_COUNTED_AS}{_PER}({_PER})?)?"
    r"|°?[CFK]|deg ?[CF]|[%‰°-]|pp[mb]|psi|[NF]TU|FNU|volts|amps|rpm|s?cfm|gpm|MGD|SU|min|h|d",
    re.IGNORECASE,
)
_NO_VALUE = re.compile(
    r"#.*|[-*?_.]+|[-+]?(nan|inf|infinity)|n[./]?[ad]\.?|null|none|nil|bad\b.*|err(or)?\b.*|invalid|missing"
    r"|no (data|value|sample)|.*timeout|.*\bfail(ed)?|shutdown|not connected?|offline"
    r"|failure|function_check|out_of_specification|stale|frozen|spike|drift|unknown",
    re.IGNORECASE,
)


def plain_words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))).casefold()


def _is(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, plain_words(name)))


def names_time(name: str) -> bool:
    """A "t" with a unit is a time only if the unit is one of time, since T [°C] is not."""
    words = plain_words(name).split()
    if words[:1] == ["t"]:
        return name.strip() == "t" or time_unit(name) is not None
    return any(re.fullmatch(_TIME, word) and word != "t" for word in words) or _is(
        "(day|hour|minute|second)s?", name
    )


def time_unit(name: str) -> str | None:
    """As in `time_d`, `Time (min)` and `hours`."""
    last = plain_words(name).rpartition(" ")[2]
    return next((unit for unit, pattern in _TIME_UNITS.items() if re.fullmatch(pattern, last)), None)


def seconds_in(unit: str) -> float:
    return _SECONDS_IN[unit]


def names_tag(name: str) -> bool:
    return _is(f"({_TAG})( ?name| id)?", name)


def names_value(name: str) -> bool:
    return _is(
        "((var|tag|measured) ?)?(value|val|reading|result|wert|messwert|värde|verdi|valeur|valor|waarde)",
        name,
    )


def names_unit(name: str) -> bool:
    return _is("(eng |engineering )?(units?|uom|einheit|enhet|unité|unidad|eenheid)", name)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text))


def is_no_value(text: str) -> bool:
    """Whether this is what programs write in place of a number."""
    return bool(_NO_VALUE.fullmatch(text))


def split_unit(name: str) -> tuple[str, str | None]:
    """The "Flow" and "l/s" of "Flow [l/s]". An index, as in "Pump[2]" or "DO (north)", is no unit."""
    if match := re.match(r"(.+?)\s*\[([^\]]*[^\]\d][^\]]*)\]", name):
        return match[1], match[2].strip()
    if (match := re.fullmatch(r"(.+?)\s*\((.+)\)", name)) and is_unit(match[2]):
        return match[1], match[2].strip()
    return name, None
