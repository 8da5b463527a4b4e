"""Conversions between our floats and a tag's own type."""

import math
from datetime import UTC, datetime, timedelta

from asyncua import ua

from connectors.opcua.nodes import code_name, content, status_of
from connectors.opcua.records import Sample, Status

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_NO_TIME = datetime(1601, 1, 1, tzinfo=UTC)
_LARGEST_FLOAT = 3.4028234663852886e38
_WHOLE = {
    ua.VariantType.Boolean: (0, 1),
    ua.VariantType.SByte: (-(2**7), 2**7 - 1),
    ua.VariantType.Byte: (0, 2**8 - 1),
    ua.VariantType.Int16: (-(2**15), 2**15 - 1),
    ua.VariantType.UInt16: (0, 2**16 - 1),
    ua.VariantType.Int32: (-(2**31), 2**31 - 1),
    ua.VariantType.UInt32: (0, 2**32 - 1),
    ua.VariantType.Int64: (-(2**63), 2**63 - 1),
    ua.VariantType.UInt64: (0, 2**64 - 1),
}
RANGES: dict[ua.VariantType, tuple[float, float]] = {
    **_WHOLE,
    ua.VariantType.Float: (-_LARGEST_FLOAT, _LARGEST_FLOAT),
    ua.VariantType.Double: (-math.inf, math.inf),
    ua.VariantType.DateTime: (-11_644_473_599, 253_402_300_798),  # the years 1601 to 9999
}


def misfit(value: float, kind: ua.VariantType) -> str | None:
    """Why a tag of this type cannot hold the value. Servers would take a NaN as Good."""
    if not math.isfinite(value):
        return f"{value} is not a finite number"
    low, high = RANGES[kind]
    if not low <= (round(value) if kind in _WHOLE else value) <= high:
        return f"{value:.10g} is outside the range of {kind.name}, {low:.10g} to {high:.10g}"
    return None


def encode(value: float, kind: ua.VariantType) -> float | datetime:
    if kind is ua.VariantType.DateTime:
        return moment(value)
    if kind is ua.VariantType.Boolean:
        return bool(round(value))
    return round(value) if kind in _WHOLE else float(value)


def agree(sent: float, held: float, kind: ua.VariantType) -> bool:
    if kind in _WHOLE:
        return round(sent) == held
    if kind is ua.VariantType.DateTime:
        return abs(sent - held) <= 1e-3
    # A Float returns 1.7 as 1.70000005.
    return math.isclose(sent, held, rel_tol=2e-7 if kind is ua.VariantType.Float else 1e-12, abs_tol=1e-37)


def moment(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=float(seconds))


def decode(raw: object) -> float:
    if isinstance(raw, datetime):
        return (raw - _EPOCH).total_seconds() if raw > _NO_TIME else math.nan
    return float(raw) if isinstance(raw, int | float) else math.nan


def to_sample(value: ua.DataValue, position: int | None, received: float) -> Sample:
    """`position` picks the element when the answer is an array."""
    raw = content(value)
    code = status_of(value)
    if position is not None:
        raw = raw[position] if isinstance(raw, list | bytes) and position < len(raw) else None
    status: Status = "good" if code.is_good() else "uncertain" if code.is_uncertain() else "bad"
    stamp = decode(value.SourceTimestamp)
    return Sample(decode(raw), status, code_name(code), None if math.isnan(stamp) else stamp, received)
