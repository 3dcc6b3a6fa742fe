"""What PROJ says about an EPSG code: its area of use, and where points across that area lie."""

import math
import re
import warnings
from dataclasses import dataclass

from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

Pair = tuple[float, float]

# Points stand in a square of five by five at these shares of the area's width and height.
# The first is the centre.
SHARES = (0.5, 0.03, 0.27, 0.73, 0.97)
# The names of the seven parameters of a Helmert shift, in the order of `+towgs84`.
HELMERT = ("x", "y", "z", "rx", "ry", "rz", "s")
RADIANS_PER_ARC_SECOND = math.radians(1 / 3600)


@dataclass(frozen=True)
class Sample:
    """One point, in the system's own coordinates and in degrees on WGS84."""

    own: Pair
    degrees: Pair
    # False where PROJ knows no shift to WGS84 and applies none, which it calls a ballpark.
    is_shifted: bool


@dataclass(frozen=True)
class Reference:
    """PROJ's account of one code."""

    code: int
    # West, south, east and north in degrees.
    area: tuple[float, float, float, float]
    samples: list[Sample]
    # The PROJ string without a datum shift, or nothing if the system has none.
    definition: str
    # The published shifts that PROJ chose at the samples, as values of `+towgs84`.
    shifts: list[str]
    degrees_per_unit: float
    # The system as the .prj file of a shapefile has it, or nothing if it cannot be written so.
    prj: str


def helmert_step(step: str) -> list[float]:
    """The seven parameters of one step of a pipeline, with rotations of the position vector."""
    values = dict(word.split("=", 1) for word in step.split() if "=" in word)
    x, y, z, rx, ry, rz, scale = (float(values.get(name, 0)) for name in HELMERT)
    if values.get("convention") == "coordinate_frame":
        rx, ry, rz = -rx, -ry, -rz
    # A Molodensky-Badekas shift turns about a point of its own, which adds a translation.
    px, py, pz = (float(values.get(name, 0)) for name in ("px", "py", "pz"))
    x -= scale * 1e-6 * px + (ry * pz - rz * py) * RADIANS_PER_ARC_SECOND
    y -= scale * 1e-6 * py + (rz * px - rx * pz) * RADIANS_PER_ARC_SECOND
    z -= scale * 1e-6 * pz + (rx * py - ry * px) * RADIANS_PER_ARC_SECOND
    sign = -1 if "inv" in step.split() else 1
    return [sign * value for value in (x, y, z, rx, ry, rz, scale)]


def towgs84(pipeline: str) -> str:
    """A pipeline's Helmert steps as one. They are so small that they add up."""
    steps = [step for step in pipeline.split("step") if re.search("helmert|molobadekas", step)]
    total = [sum(values) for values in zip([0.0] * 7, *map(helmert_step, steps), strict=True)]
    return ",".join(
        f"{round(value, 4) + 0:.10g}" for value in (total if any(total[3:]) else total[:3])
    )


def definition_of(crs: CRS) -> str:
    """The PROJ string of a system, with its ellipsoid and meridian in numbers and no datum."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            words = (crs.to_proj4() or "").split()
        except CRSError:
            return ""
    ellipsoid, meridian = crs.ellipsoid, crs.prime_meridian
    if not words or ellipsoid is None or meridian is None:
        return ""
    dropped = ("type", "no_defs", "datum", "towgs84", "nadgrids", "ellps", "a", "b", "rf", "pm")
    words = [word for word in words if word[1:].split("=")[0] not in dropped]
    words += [f"+a={ellipsoid.semi_major_metre:.10g}", f"+b={ellipsoid.semi_minor_metre:.10g}"]
    if radians := meridian.longitude * float(meridian.unit_conversion_factor):
        words.append(f"+pm={math.degrees(radians):.10g}")
    directions = [axis.direction for axis in crs.axis_info]
    if directions == ["south", "west"] and "+axis=swu" not in words:
        words.append("+axis=swu")
    return " ".join(words)


def prj_of(crs: CRS) -> str:
    """Esri's WKT for a system, or nothing if there is none."""
    try:
        return crs.to_wkt("WKT1_ESRI") or ""
    except CRSError:
        return ""


def datum_names(code: int) -> list[str]:
    """The letters and digits of each name of a geographic system's datum, as WKT spells them."""
    crs = CRS.from_epsg(code)
    if not crs.is_geographic or crs.is_deprecated or len(crs.axis_info) != 2:
        return []
    texts = [prj_of(crs), crs.to_wkt("WKT1_GDAL") or "", crs.to_wkt()]
    names = re.findall(r'(?:DATUM|ENSEMBLE)\["(?:D_)?([^"]*)"', " ".join(texts))
    return sorted({re.sub("[^a-z0-9]", "", name.lower()) for name in names})


def places_in(area: tuple[float, float, float, float]) -> list[Pair]:
    """Points spread over an area, which may cross the antimeridian."""
    west, south, east, north = area
    width = east - west if east > west else east - west + 360
    return [
        ((west + across * width + 180) % 360 - 180, south + up * (north - south))
        for across in SHARES
        for up in SHARES
    ]


def reference(code: int) -> Reference | None:
    """PROJ's account of a code, or None if PROJ does not know it or cannot compute with it."""
    try:
        crs = CRS.from_epsg(code)
        area = crs.area_of_use
        crs = crs.to_2d()
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    except (CRSError, ProjError):
        return None
    # Some withdrawn codes have no area, or -1000 for each edge.
    if area is None or area.south < -90:
        return None
    bounds = area.bounds
    samples, shifts = [], set()
    for lon, lat in places_in(bounds):
        own = transformer.transform(lon, lat, direction="INVERSE")
        degrees = transformer.transform(*own)
        if not all(map(math.isfinite, (*own, *degrees))):
            continue
        is_chosen_by_place = transformer.name == "unknown"
        used = transformer.get_last_used_operation() if is_chosen_by_place else transformer
        is_shifted = "ballpark" not in used.description.lower()
        samples.append(Sample(own, degrees, is_shifted))
        if is_shifted:
            shifts.add(towgs84(used.definition))
    unit = math.degrees(crs.axis_info[0].unit_conversion_factor) if crs.is_geographic else 1
    if not samples:
        return None
    return Reference(
        code, bounds, samples, definition_of(crs), sorted(shifts), round(unit, 9), prj_of(crs)
    )
