"""Arrays, frames and shapes in a form that the library's readers take as a file."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _columns, _native
from ._columns import Columns

#: The largest EPSG code that the library knows by its number.
LARGEST_CODE = 65535
#: These tables have no coordinate system of their own: their positions are degrees or planar.
PLAIN_TABLES = ("requests", "contents")


@dataclass(frozen=True)
class Held:
    """A table, or else GeoJSON."""

    content: Columns | str
    crs: str | None = None
    positions: tuple[str, str] | None = None

    def open(self, keyword: str) -> _native.MemoryFile:
        name = f"the given {'sites' if keyword == 'file' else keyword}"
        if isinstance(self.content, str):
            return _native.MemoryFile.text(name, self.content)
        return _native.MemoryFile.table(name, self.content, self.crs, self.positions)


def crs_text(crs: Any) -> str:
    """A system of pyproj by its code if that is certain, and else by its parameters."""
    code = crs.to_epsg(100) if hasattr(crs, "to_epsg") else None
    if code is not None and code <= LARGEST_CODE:
        return f"EPSG:{code}"
    return "EPSG:4326" if str(crs) == "OGC:CRS84" else str(crs.to_wkt())


def _geojson(shapes: list[Any], columns: Columns, crs: str | None) -> Held:
    def feature(row: int, shape: Any) -> dict[str, Any]:
        values = {name: column[row] for name, column in columns}
        return {"type": "Feature", "properties": {name: plain(it) for name, it in values.items()}, "geometry": shape}

    def plain(value: Any) -> Any:
        if isinstance(value, str):
            return value
        return None if not math.isfinite(value) else int(value) if value.is_integer() else value

    features = [feature(row, getattr(shape, "__geo_interface__", shape)) for row, shape in enumerate(shapes)]
    return _collection({"type": "FeatureCollection", "features": features}, crs)


def _collection(members: Mapping[str, Any], crs: str | None) -> Held:
    # The system must come before the features, as they are read one at a time.
    try:
        return Held(json.dumps({"crs": crs, **members}, allow_nan=False, default=lambda it: it.tolist()), crs)
    except (AttributeError, ValueError) as error:
        raise ValueError(f"a shape has a coordinate that is no finite number: {error}") from error


def _of_geopandas(keyword: str, data: Any, usual_crs: str | None) -> Held:
    if keyword in PLAIN_TABLES and data.crs is not None:
        data = data.to_crs(4326)
    shapes, crs = data.geometry, usual_crs if data.crs is None else crs_text(data.crs)
    columns = _columns.of_frame(keyword, data, shapes.name) if hasattr(data, "columns") else []
    if keyword == "region" or not ((shapes.geom_type == "Point") | shapes.isna()).all():
        return _geojson(list(shapes), columns, crs)
    names = ("lon", "lat") if crs == "EPSG:4326" else ("x", "y")
    if keyword in PLAIN_TABLES:
        columns = [own for own in columns if own[0].lower() not in names]
    elif any(name.lower() in names for name, _ in columns):
        names = ("geometry_x", "geometry_y")
    x, y = (np.array(values, dtype=np.float64) for values in (shapes.x, shapes.y))
    return Held([(names[0], x), (names[1], y), *columns], crs, names)


def hold(keyword: str, data: Any, usual_crs: str | None) -> Held:
    """`usual_crs` is for arrays and shapes that do not say what their numbers mean."""
    if hasattr(type(data), "crs") and hasattr(type(data), "geometry"):
        return _of_geopandas(keyword, data, usual_crs)
    if hasattr(type(data), "__geo_interface__"):
        data = data.__geo_interface__
    if isinstance(data, Mapping) and isinstance(data.get("type"), str):
        if data["type"] == "FeatureCollection":
            return _collection(data, usual_crs)
        if data["type"] == "Feature":
            return _collection({"type": "FeatureCollection", "features": [data]}, usual_crs)
        return _geojson([data], [], usual_crs)
    if _columns.has_names(data):
        return Held(_columns.of_frame(keyword, data))
    array = _columns.as_array(keyword, data)
    if array.ndim == 1 and any(hasattr(item, "__geo_interface__") for item in array[:1]):
        return _geojson(list(array), [], usual_crs)
    columns = _columns.of_array(keyword, array)
    if keyword == "region":
        corners = array.astype(np.float64).tolist()
        return _geojson([{"type": "Polygon", "coordinates": [corners + corners[:1]]}], [], usual_crs)
    if keyword == "popularity" and hasattr(data, "value_counts"):
        # A Series of counts has the files' names as its index.
        columns.append(_columns.column(keyword, "file", data.index))
    has_positions = keyword not in (*PLAIN_TABLES, "popularity")
    return Held(columns, usual_crs, ("x", "y")) if has_positions else Held(columns)


def is_bare(data: Any) -> bool:
    """Whether it is an array, whose columns have no names."""
    return isinstance(data, np.ndarray | list | tuple) and not _columns.has_names(data) and np.ndim(data[:1]) == 2
