"""A figure of a result, as cachescape draws it or onto matplotlib's axes."""

import base64
import html
import io
import json
import math
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = "os^Dv<>ph"
#: The size in inches of one panel among several, and the most panels side by side.
PANEL_SIZE = (4.0, 3.2)
PANELS_ACROSS = 3
#: The resolution of the PNG of a map.
DOTS_PER_INCH = 200
FAINT = 0.55
GREY = "0.4"


class Figure:
    """A chart or a map. A notebook shows it as it is; `plot` draws it with matplotlib."""

    def __init__(self, name: str, svg: str, curves: str | None, png: bytes | None) -> None:
        self.name = name
        self.svg = svg
        self._curves = curves
        self._png = png

    def __repr__(self) -> str:
        return f"<cachescape.Figure {self.name!r}>"

    def _repr_html_(self) -> str:
        # A map of many sites is far smaller in pixels, which come at twice the size.
        kind, data = ("svg+xml", self.svg.encode()) if self._png is None else ("png", self._png)
        source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
        width = "" if self._png is None else f' width="{int.from_bytes(self._png[16:20], "big") // 2}"'
        return f'<img src="{source}" alt="{html.escape(self.name)}"{width}>'

    def plot(self, ax: Any = None, *, label: str | None = None, theory: bool = True, **style: Any) -> Any:
        """Draws it as `Result.plot` does."""
        if self._curves is None:
            return self._plot_image(ax)
        curves = json.loads(self._curves)
        axes = _axes_for(len(curves["charts"]), ax)
        for own, chart in zip(axes, curves["charts"], strict=True):
            _Painter(own, chart, curves, style).draw(label, theory)
            own.set_title(_literal(chart["title"] or curves["title"]))
        if axes[0].get_legend_handles_labels()[0]:
            axes[0].legend(fontsize="small", frameon=False)
        if len(axes) > 1 and ax is None:
            axes[0].figure.suptitle(_literal(curves["title"]))
        return axes[0] if len(axes) == 1 else axes

    def _plot_image(self, ax: Any) -> Any:
        pixels = _pyplot().imread(io.BytesIO(self._png or b""))
        if ax is None:
            size = (pixels.shape[1] / DOTS_PER_INCH, pixels.shape[0] / DOTS_PER_INCH)
            ax = _pyplot().figure(figsize=size, dpi=DOTS_PER_INCH).add_axes((0, 0, 1, 1))
        ax.imshow(pixels)
        ax.set_axis_off()
        return ax


def _pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError("plot() needs matplotlib; save() writes the figures without it") from error
    return matplotlib.pyplot


def _literal(text: str) -> str:
    """Keeps matplotlib from reading a user's names as mathematics, or hiding them."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def _axes_for(panels: int, given: Any) -> "list[Axes]":
    if given is not None:
        axes = list(given.flat if hasattr(given, "flat") else given if isinstance(given, list | tuple) else [given])
        if len(axes) < panels:
            raise ValueError(f"the figure has {panels} panels, so `ax` must be a list of as many axes")
        return axes[:panels]
    across = min(panels, PANELS_ACROSS)
    down = math.ceil(panels / across)
    size = None if panels == 1 else (PANEL_SIZE[0] * across, PANEL_SIZE[1] * down)
    _, grid = _pyplot().subplots(down, across, figsize=size, sharey=True, squeeze=False, layout="constrained")
    for spare in grid.flat[panels:]:
        spare.remove()
    return list(grid.flat[:panels])


class _Painter:
    """Draws one chart: estimates as marks with their 95% intervals, and formulas as lines."""

    def __init__(self, ax: "Axes", chart: dict[str, Any], curves: dict[str, Any], style: dict[str, Any]) -> None:
        self.ax, self.chart, self.curves, self.style = ax, chart, curves, style
        #: Whether each series is a named row, with the values going across.
        self.is_turned = bool(chart["rows"])
        self.is_log = chart["x" if self.is_turned else "y"][1] in ("Log", "Probability")

    def draw(self, label: str | None, theory: bool) -> None:
        self._label_axes()
        for series in self.chart["series"]:
            parts = [label] if label and len(self.chart["series"]) == 1 else [label, _literal(series["name"])]
            self._series(series, ", ".join(part for part in parts if part), theory)
        if self.chart["reference"]:
            name, line = self.chart["reference"]
            self._line(line, color="black", linestyle="--", linewidth=1, label=name)
        for side, (_, scale) in (("x", self.chart["x"]), ("y", self.chart["y"])):
            if scale == "FromZero":
                self.ax.update_datalim([(0, 0)], updatex=side == "x", updatey=side == "y")
        self.ax.autoscale_view()

    def _label_axes(self) -> None:
        for side, axis in (("x", self.ax.xaxis), ("y", self.ax.yaxis)):
            name, scale = self.chart[side]
            axis.set_label_text(_literal(name))
            if scale in ("Log", "Probability"):
                self.ax.set(**{f"{side}scale": "log"})
            elif scale == "Whole":
                axis.set_major_locator(_pyplot().MaxNLocator(integer=True))
        if self.is_turned:
            self.ax.set_yticks(range(len(self.chart["rows"])), [_literal(row) for row in self.chart["rows"]])

    def _is_shown(self, x: float, y: float) -> bool:
        return not self.is_log or (x if self.is_turned else y) >= float(self.curves["lowest"])

    def _line(self, points: list[list[float]], **style: Any) -> None:
        shown = [(x, y) if self._is_shown(x, y) else (math.nan, math.nan) for x, y in points]
        self.ax.plot([x for x, _ in shown], [y for _, y in shown], **style)

    def _explain(self, name: str, **style: Any) -> None:
        """Adds an entry to the legend, unless it has it."""
        if name not in self.ax.get_legend_handles_labels()[1]:
            self.ax.plot([], [], color=GREY, label=name, **style)

    def _series(self, series: dict[str, Any], name: str, theory: bool) -> None:
        if not series["marks"]:
            return self._line(series["line"], **{"label": name, **self.style})
        shown = [mark for mark in series["marks"] if self._is_shown(mark["x"], mark["y"])]
        marks, bounds = ([mark for mark in shown if mark["is_bound"] == is_bound] for is_bound in (False, True))
        has_line, is_faint = theory and bool(series["line"]), self.curves["has_faint_formulas"]
        margins = {"xerr" if self.is_turned else "yerr": [mark["margin"] for mark in marks]}
        own = {
            "marker": MARKERS[series["style"] % len(MARKERS)],
            "markersize": 4,
            "linestyle": "none" if has_line and not is_faint else "-",
            "label": name,
        }
        x, y = ([mark[side] for mark in marks] for side in "xy")
        colour = self.ax.errorbar(x, y, **{**margins, **own, **self.style}).lines[0].get_color()
        if bounds:
            look = {"marker": "<" if self.is_turned else "v", "fillstyle": "none", "linestyle": "none"}
            self._line([[mark["x"], mark["y"]] for mark in bounds], color=colour, **look)
            self._explain("too rare to sample: 95% upper bound", **look)
        if has_line:
            line = {"linestyle": "--", "linewidth": 1, "alpha": FAINT} if is_faint else {"linewidth": 1}
            self._line(series["line"], color=colour, **line)
            self._explain(self.chart["lines_are"], **line)
