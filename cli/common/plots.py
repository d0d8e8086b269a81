"""Plots as files: always SVG, and PNG too where matplotlib is installed."""

import importlib.util
from collections.abc import Sequence
from pathlib import Path

from ...core.base.files import replacing
from ...core.display.charts import COLOURS, DOTS, Chart, log_ticks, write_svg


def _png(charts: Sequence[Chart], path: Path, note: str) -> None:
    from matplotlib.figure import Figure

    columns, lines = min(len(charts), 3), -(-len(charts) // 3)
    figure = Figure((4.2 * columns, 3.3 * lines + 0.2), layout="constrained")
    for number, chart in enumerate(charts, start=1):
        axes = figure.add_subplot(
            lines, columns, number, xlabel=chart.x_label, ylabel=chart.y_label
        )
        axes.set_title(chart.title, fontsize=10, parse_math=False)
        if chart.picture is not None:
            axes.imshow(chart.picture, origin="lower", extent=chart.extent, interpolation="nearest")
        for series, colour in zip(chart.series, COLOURS * len(chart.series), strict=False):
            size, every = 9 if len(series.x) == 1 else 2.5, 1 + len(series.x) // DOTS
            style = (
                {"ls": "", "marker": "o", "ms": size, "alpha": 0.6, "mew": 0} if series.dots else {}
            )
            axes.plot(
                series.x[::every],
                series.y[::every],
                color=series.colour or colour,
                label=series.label,
                **style,
            )
        if chart.is_logarithmic:
            axes.loglog()
            axes.minorticks_off()
            for axis in (axes.xaxis, axes.yaxis):
                ticks = log_ticks(*axis.get_view_interval())
                axis.set_ticks(ticks, [f"{own:g}" for own in ticks])
        if any(series.label for series in chart.series):
            axes.legend(fontsize=8)
    figure.supxlabel(note, fontsize=8, parse_math=False)
    figure.savefig(path, dpi=90)


def write_plot(charts: Sequence[Chart], svg: Path, note: str) -> None:
    with replacing(svg) as scratch:
        write_svg(charts, scratch, note)
    if importlib.util.find_spec("matplotlib"):
        with replacing(svg.with_suffix(".png")) as scratch:
            _png(charts, scratch, note)
