"""Numbers as tables and sentences show them."""


def number(value: float | None) -> str:
    """Four digits, or a dash for what is unknown."""
    if value is None or value != value:
        return "-"
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else "0" if abs(value) < 1e-9 else f"{value:.4g}"
