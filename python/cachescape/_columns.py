"""Arrays and frames as columns of numbers or of text."""

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Column: TypeAlias = NDArray[np.float64] | list[str]
Columns: TypeAlias = list[tuple[str, Column]]

#: Whole numbers beyond this lose digits as floats, and so stay text.
LARGEST_EXACT = 2**53
#: The columns that a bare array may have for each keyword. Sites and the rest have x and y.
ARRAY_COLUMNS: dict[str, list[tuple[str, ...]]] = {
    "clients": [("x", "y"), ("x", "y", "weight")],
    "trace": [("id", "time", "x", "y")],
    "mobility": [("id", "time", "x", "y")],
    "popularity": [("count",)],
    "requests": [("file",), ("file", "x", "y")],
    "contents": [("x", "y", "file", "pieces")],
    "nodes": [],
    "links": [],
}


def as_array(keyword: str, values: Any) -> NDArray[Any]:
    """What a masked array hides becomes NaN or None."""
    if isinstance(values, np.ma.MaskedArray) and values.dtype.names is None:
        blank = np.nan if values.dtype.kind in "fiu" else np.array(None)
        return np.where(np.ma.getmaskarray(values), blank, values.data)
    try:
        return np.asarray(values)
    except ValueError as error:
        raise ValueError(f"the rows of `{keyword}` differ in length") from error


def _text(value: Any) -> str:
    is_missing = value is None or type(value).__name__ in ("NAType", "NaTType")
    if is_missing or (isinstance(value, float | np.floating) and math.isnan(value)):
        return ""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def column(keyword: str, name: object, values: Any) -> tuple[str, Column]:
    """A copy, so that a later change to the user's data changes no result."""
    array = as_array(keyword, values)
    if array.ndim != 1 or array.dtype.kind == "c":
        raise ValueError(f"the column {name!r} of `{keyword}` must be one list of real numbers or of text")
    kind = array.dtype.kind
    if kind == "f" or (kind in "iu" and np.all(np.abs(array.astype(np.float64)) < LARGEST_EXACT)):
        return str(name), array.astype(np.float64)
    if kind == "m":
        return str(name), array / np.timedelta64(1, "s")
    if kind == "M":
        return str(name), np.where(np.isnat(array), "", np.datetime_as_string(array)).tolist()
    return str(name), [_text(value) for value in array.tolist()]


def of_frame(keyword: str, frame: Any, without: object = None) -> Columns:
    """The columns of a DataFrame, a mapping or a structured array, and an index that has a name."""
    listed: Any = frame if isinstance(frame, Mapping) else getattr(frame, "columns", None)
    names = list(frame.dtype.names if listed is None else listed)
    columns = [column(keyword, name, frame[name]) for name in names if name != without]
    index: Any = getattr(frame, "index", None)
    for name in getattr(index, "names", []):
        if name is not None and name not in names:
            columns.append(column(keyword, name, index.get_level_values(name)))
    return columns


def of_array(keyword: str, array: NDArray[Any]) -> Columns:
    forms = ARRAY_COLUMNS.get(keyword, [("x", "y")])
    rows = array[:, None] if array.ndim == 1 else array
    for names in forms:
        if rows.ndim == 2 and rows.shape[1] == len(names):
            return [column(keyword, name, values) for name, values in zip(names, rows.T, strict=True)]
    wanted = " or ".join(f"({', '.join(names)})" for names in forms) or "names, as a DataFrame has"
    raise ValueError(f"`{keyword}` must have columns of {wanted}, but its shape is {array.shape}")


def has_names(data: Any) -> bool:
    """A DataFrame that was made from a bare array has none."""
    if hasattr(data, "columns"):
        return not all(isinstance(name, int | np.integer) for name in data.columns) or len(data.columns) == 0
    return isinstance(data, Mapping) or getattr(getattr(data, "dtype", None), "names", None) is not None
