"""Numbers as tables and sentences show them."""

import re


def number(value: float | None) -> str:
    """Four digits, or a dash for what is unknown."""
    if value is None or value != value:
        return "-"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else "0" if abs(value) < 1e-9 else f"{value:.4g}"


def raised(text: str) -> str:
    """With the powers of its units as in m³."""
    return re.sub(r"\b(N?m|[cdm]m)([23])\b", lambda found: found[1] + "²³"[int(found[2]) - 2], text)
