"""What a command returns."""

import html
import pathlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._figure import Figure
from ._request import Request
from ._types import Path
from ._watcher import Repeater, Watcher

if TYPE_CHECKING:
    import pandas

SHOWN_ROWS = 60


def _as_array(values: list[Any]) -> NDArray[Any]:
    kinds = {type(value) for value in values}
    if kinds == {bool} or (kinds == {int} and max(values) <= np.iinfo(np.int64).max):
        return np.array(values)
    if kinds <= {int, float, type(None)}:
        return np.array(values, dtype=np.float64)
    return np.array(values, dtype=object)


class Result:
    """A command's table, with the columns of results.csv, and its figures.

    `result["miss"]` is an array, in which a blank is NaN. A column that ends in `_se` is one
    standard error. `notes` say what was read and done, and `warnings` repeat those of the call.

    >>> result = repair_tradeoff(k=2, helpers=3)
    >>> len(result), result["piece_size"]
    (2, array([0.5, 0.6]))
    """

    def __init__(
        self, source: tuple[Request, _native.Output] | tuple[_native.Table, list[Figure]], watcher: Watcher
    ) -> None:
        self.notes = watcher.notes
        self.warnings = watcher.warnings
        self._threads = watcher.threads
        self._request: Request | None = None
        self._output: _native.Output | None = None
        self._figures: list[Figure] | None = None
        self._cells: list[list[str]] | None = None
        match source:
            case Request() as request, _native.Output() as output:
                self._request, self._output, self._table = request, output, output.table()
            case _native.Table() as table, list() as figures:
                self._table, self._figures = table, figures

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return self._table.columns

    def keys(self) -> list[str]:
        """The names of the columns, so that `dict(result)` works."""
        return self.columns

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, column: str) -> NDArray[Any]:
        if column not in self.columns:
            raise KeyError(f"there is no column {column!r} among {', '.join(self.columns)}")
        return _as_array(self._table.column(column))

    def to_pandas(self) -> "pandas.DataFrame":
        """The table as a DataFrame."""
        import pandas

        return pandas.DataFrame({column: self[column] for column in self.columns})

    @property
    def figures(self) -> dict[str, Figure]:
        """The figures that `save` writes, by name."""
        if self._figures is None:
            with Watcher(self._threads, quiet=False) as watcher:
                self._figures = [Figure(*picture) for picture in self._whole().pictures(watcher)]
        return {figure.name: figure for figure in self._figures}

    def plot(
        self, name: str | None = None, ax: Any = None, *, label: str | None = None, theory: bool = True, **style: Any
    ) -> Any:
        """Draws one of the `figures` with matplotlib, and returns its axes.

        Estimates are marks with their 95% intervals, and formulas are lines. A map is an image.

        Args:
            name: Such as "wait", "miss" or "hit". The default is the first figure.
            ax: The axes to draw on, or a list of them for a figure with several panels.
            label: What the legend calls this result, so that several can share their axes.
            theory: Whether to draw the formulas beside the estimates.
            style: Keywords for matplotlib's lines, such as `color`.
        """
        figures = self.figures
        if not figures or (name is not None and name not in figures):
            raise ValueError(f"there is no figure {name!r}; this result has {', '.join(figures) or 'none'}")
        return figures[name or next(iter(figures))].plot(ax, label=label, theory=theory, **style)

    def save(self, out: Path, *, png: bool = False) -> list[pathlib.Path]:
        """Writes what `--out` does, and returns the paths.

        For most commands `out` is a folder, which gets results.csv, run.json, the figures and the
        report. For `generate`, `map` and `place` it is a file, in the format of its ending.
        """
        with Watcher(self._threads, quiet=False) as watcher:
            return self._whole().save(out, png, watcher)

    def _whole(self) -> _native.Output:
        """A pickle has the table and the figures. For the other files, the call is made again."""
        if self._request is None:
            raise ValueError("a study has written its files to its `out` already")
        if self._output is None:
            with Repeater(self._threads, quiet=False) as watcher:
                output = self._request.run(watcher)
            if output.table() != self._table:
                raise ValueError(
                    "the call now gives another table, so its files cannot be written; have the inputs changed?"
                )
            self._output = output
        return self._output

    def _shown(self) -> list[list[str]]:
        return self._cells or (self._output or self._table).text_cells(SHOWN_ROWS)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_figures": list(self.figures.values()), "_cells": self._shown(), "_output": None}

    def _footnotes(self) -> list[str]:
        cut = [f"These are the first {SHOWN_ROWS} of {len(self)} rows."] if len(self) > SHOWN_ROWS else []
        return cut + [f"Warning: {warning}" for warning in self.warnings]

    def __repr__(self) -> str:
        rows = self._shown()
        widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
        return "\n".join(lines + self._footnotes())

    def _repr_html_(self) -> str:
        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        is_map = self._request is not None and self._request.command == "map"
        maps = "".join(figure._repr_html_() for figure in self.figures.values()) if is_map else ""
        head, *rows = self._shown() or [[]]
        table = (
            f"<table><thead>{line('th', head)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
        )
        footnotes = "".join(f"<p>{html.escape(text)}</p>" for text in self._footnotes())
        # These classes keep Jupyter from reading a user's names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{maps}{table}{footnotes}</div>'
