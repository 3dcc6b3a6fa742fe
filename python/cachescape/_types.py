"""What the keywords take."""

from collections.abc import Iterable, Mapping
from datetime import timedelta
from os import PathLike
from typing import Any, Protocol, SupportsFloat, TypeAlias

from numpy.typing import ArrayLike


class Frame(Protocol):
    """Named columns, as a DataFrame or a result has."""

    @property
    def columns(self) -> Any: ...


class Shape(Protocol):
    """A shapely shape, a GeoSeries or a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> Any: ...


class System(Protocol):
    """A coordinate system of pyproj."""

    def to_wkt(self) -> str: ...


Path: TypeAlias = str | PathLike[str]
Data: TypeAlias = Path | Frame | Shape | Iterable[Shape] | Mapping[str, Any] | ArrayLike
Value: TypeAlias = str | SupportsFloat | timedelta
Values: TypeAlias = Value | Iterable[Value]
Crs: TypeAlias = Path | int | System
Filters: TypeAlias = str | Iterable[str] | Mapping[str, Values]
