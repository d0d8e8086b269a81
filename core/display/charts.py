"""Plots as plain data, and as SVG."""

import base64
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..base.arrays import Floats
from .png import png_bytes

COLOURS = ("#222222", "#d95f02", "#1b9e77", "#7570b3")
RAMP = np.array([(252, 230, 90), (240, 120, 30), (170, 40, 90), (60, 20, 110)])  # early to late
_WIDTH, _HEIGHT, _LEFT, _TOP, _BOTTOM, _RIGHT = 400, 320, 62, 30, 48, 14
DOTS = 1500  # most points of a series


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Floats
    y: Floats
    dots: bool = False
    colour: str = ""  # by default the next of COLOURS


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    picture: Any = None  # (ny, nx, 3) bytes, with row 0 at the bottom
    extent: tuple[float, float, float, float] | None = None  # its left, right, bottom and top
    is_logarithmic: bool = False  # on both axes


def _ticks(low: float, high: float) -> Floats:
    rough = (high - low) / 5
    step = min(
        (f * 10 ** math.floor(math.log10(rough)) for f in (1, 2, 5, 10)),
        key=lambda s: abs(s - rough),
    )
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


def log_ticks(low: float, high: float) -> list[float]:
    """Round values between two, for a logarithmic axis."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1,) if high > 300 * low else (1, 2, 5) if high > 6 * low else (1, 1.5, 2, 3, 5, 7)
    values = (step * 10.0**decade for decade in decades for step in steps)
    return [value for value in values if low <= value <= high] or [float(f"{(low + high) / 2:.3g}")]


def _marks(low: float, high: float, is_logarithmic: bool) -> list[tuple[float, str]]:
    """The place and the text of each number along an axis."""
    if is_logarithmic:
        return [(math.log10(own), f"{own:g}") for own in log_ticks(10**low, 10**high)]
    return [(own, f"{own:g}") for own in _ticks(low, high)]


def _span(values: list[Floats]) -> tuple[float, float]:
    joined = np.concatenate([[], *values])
    low, high = (float(joined.min()), float(joined.max())) if len(joined) else (0.0, 1.0)
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{escape(words)}</text>'


def _panel(chart: Chart) -> list[str]:
    wide, tall = _WIDTH - _LEFT - _RIGHT, _HEIGHT - _TOP - _BOTTOM
    if chart.is_logarithmic:
        logs = [replace(own, x=np.log10(own.x), y=np.log10(own.y)) for own in chart.series]
        chart = replace(chart, series=logs)
    x0, x1, y0, y1 = chart.extent or (
        *_span([s.x for s in chart.series]),
        *_span([s.y for s in chart.series]),
    )
    parts = []
    if chart.picture is not None:
        scale = min(wide / (x1 - x0), tall / (y1 - y0))
        wide, tall = scale * (x1 - x0), scale * (y1 - y0)
        data = base64.b64encode(png_bytes(chart.picture[::-1])).decode()
        parts.append(
            f'<image x="{_LEFT}" y="{_TOP}" width="{wide:.1f}" height="{tall:.1f}" '
            'preserveAspectRatio="none" '
            f'style="image-rendering:pixelated" xlink:href="data:image/png;base64,{data}"/>'
        )

    def across(x: Any) -> Any:
        return _LEFT + wide * (x - x0) / (x1 - x0)

    def down(y: Any) -> Any:
        return _TOP + tall * (y1 - y) / (y1 - y0)

    parts.append(
        f'<rect x="{_LEFT}" y="{_TOP}" width="{wide:.1f}" height="{tall:.1f}" fill="none" stroke="#888"/>'
    )
    for x, words in _marks(x0, x1, chart.is_logarithmic):
        parts.append(_text(across(x), _TOP + tall + 15, words))
    for y, words in _marks(y0, y1, chart.is_logarithmic):
        parts.append(_text(_LEFT - 5, down(y) + 4, words, "end"))
    # Power laws rise to the right, and would run through a legend there.
    legend, anchor = (_LEFT + 6, "start") if chart.is_logarithmic else (_LEFT + wide - 6, "end")
    parts += [
        _text(_WIDTH / 2, _TOP - 10, chart.title),
        _text(_LEFT + wide / 2, _TOP + tall + 34, chart.x_label),
    ]
    parts.append(_text(-_TOP - tall / 2, 14, chart.y_label, more='transform="rotate(-90)"'))
    for number, series in enumerate(chart.series):
        colour, every = series.colour or COLOURS[number % len(COLOURS)], 1 + len(series.x) // DOTS
        points = list(
            zip(across(series.x[::every]).round(1), down(series.y[::every]).round(1), strict=True)
        )
        if series.dots:
            radius = 5 if len(points) == 1 else 1.8
            parts += [
                f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}" opacity="0.6"/>'
                for x, y in points
            ]
        else:
            line = " ".join(f"{x},{y}" for x, y in points)
            parts.append(
                f'<polyline points="{line}" fill="none" stroke="{colour}" stroke-width="1.5"/>'
            )
        parts.append(
            _text(legend, _TOP + 15 * (1 + number), series.label, anchor, f'fill="{colour}"')
        )
    return parts


def write_svg(charts: Sequence[Chart], svg: Path, note: str = "") -> None:
    """In rows of three."""
    columns = min(len(charts), 3)
    lines = -(-len(charts) // columns)
    wide, tall = columns * _WIDTH, lines * _HEIGHT + 20
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{wide}" height="{tall}" font-family="sans-serif" font-size="12">',
        f'<rect width="{wide}" height="{tall}" fill="white"/>',
    ]
    for number, chart in enumerate(charts):
        corner = f"{number % columns * _WIDTH} {number // columns * _HEIGHT}"
        parts += [f'<g transform="translate({corner})">', *_panel(chart), "</g>"]
    svg.write_text(
        "\n".join([*parts, _text(wide / 2, tall - 8, note), "</svg>\n"]), encoding="utf-8"
    )
