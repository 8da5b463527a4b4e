"""Stacked bars as inline SVG."""

import math
from collections.abc import Mapping, Sequence
from html import escape

WIDTH = 900
HEIGHT = 230
LEFT = 56
TOP = 34
BOTTOM = 24
COLOURS = ("#2f6690", "#d9a441", "#81a684", "#b8a9c9", "#d5d8dc")


def bars(title: str, labels: Sequence[str], series: Mapping[str, Sequence[float]]) -> str:
    """A series has a value for each label. It keeps its colour, but is left out if it has nothing to show."""
    shown = [
        (name, colour, [value if value > 0 else 0.0 for value in values])
        for (name, values), colour in zip(series.items(), COLOURS, strict=False)
        if any(value > 0 for value in values)
    ]
    if not shown:
        return ""
    tallest = max(map(sum, zip(*(values for _, _, values in shown), strict=True)))
    step = _round_step(tallest / 4)
    lines = math.ceil(tallest / step - 1e-6)
    scale = (HEIGHT - TOP - BOTTOM) / (lines * step)
    slot = (WIDTH - LEFT) / len(labels)
    floor = HEIGHT - BOTTOM
    parts = []
    for line in range(lines + 1):
        y = floor - line * step * scale
        parts.append(f'<path d="M{LEFT} {y:.1f}H{WIDTH}" stroke="#e2e5e8"/>')
        parts.append(_text(LEFT - 8, y + 4, f"{line * step:g}", "end"))
    tops = [float(floor)] * len(labels)
    width = min(0.8 * slot, 60)
    key = LEFT
    for name, colour, values in shown:
        parts += [_box(key, 6, 11, 11, colour), _text(key + 16, 16, name, "start")]
        key += 40 + 7 * len(name)
        for column, value in enumerate(values):
            tops[column] -= value * scale
            if value:
                parts.append(
                    _box(LEFT + (column + 0.5) * slot - width / 2, tops[column], width, value * scale, colour)
                )
    every = math.ceil((7 * max(map(len, labels)) + 24) / slot)
    for column in range(every // 2, len(labels) - every // 2, every):
        parts.append(_text(LEFT + (column + 0.5) * slot, HEIGHT - 6, labels[column], "middle"))
    svg = f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{escape(title)}" font-size="12">'
    return f"<figure><figcaption>{escape(title)}</figcaption>{svg}{''.join(parts)}</svg></figure>"


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 2.5, 5, 10, 20) if power * factor >= least)


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.2f}" height="{height:.1f}" fill="{colour}"/>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="#555">{escape(text)}</text>'
