"""Ten million rows in OpenCelliD's columns, spread over Europe, and a country's raster."""

import random
import struct
import zlib
from pathlib import Path

from harness import cachescape, check_agreement, median_of, peer, require_modules, show

ROWS = 10_000_000
CITY = "13.0,52.3,13.8,52.7"


def world(folder: Path, rows: int) -> Path:
    path = folder / f"cells-{rows}.csv"
    if not path.exists():
        draw = random.Random(1).uniform
        with path.open("w") as out:
            out.write("radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal\n")
            out.writelines(
                f"LTE,262,1,{row % 50_000},{row},0,{draw(-10, 30):.6f},{draw(36, 60):.6f},"
                "1000,7,1,1459692002,1700175362,0\n"
                for row in range(rows)
            )
    return path


def streaming(folder: Path) -> None:
    small, large = world(folder, ROWS // 10), world(folder, ROWS)
    flags = f"sites --bbox {CITY}"
    show("peak memory, ten million rows through a city --bbox", cachescape(flags, large).megabytes, "MB", at_most=100)
    show(
        "time, ten million rows / one million",
        median_of(lambda: cachescape(flags, large).seconds / cachescape(flags, small).seconds),
        "x",
        at_most=12,
    )
    require_modules("pandas")

    def pair() -> float:
        ours, theirs = cachescape(flags, large), peer("pandas_read.py", large, CITY)
        check_agreement("rows in the box", [(ROWS - ours.json()[0]["filtered"], theirs["inside"], 0)])
        return float(theirs["seconds"] / ours.seconds)

    show("streaming / pandas.read_csv of the two columns", median_of(pair), "x", at_least=1)


def indexing(folder: Path) -> None:
    small, large = world(folder, ROWS // 10), world(folder, ROWS)
    peaks = []

    def pair() -> float:
        ten, one = cachescape("eval --sites", large), cachescape("eval --sites", small)
        peaks.append(ten.megabytes)
        return ten.seconds / one.seconds

    show("eval time, ten million sites / one million", median_of(pair), "x", at_most=12)
    show("eval peak memory, ten million sites", max(peaks), "MB", at_most=2000)


def country_raster(path: Path, side: int) -> None:
    """A GeoTIFF of `side` by `side` cells of 0.001 degrees from 6 E, 56 N, with a Deflate strip for each row."""
    strip = zlib.compress(struct.pack(f"<{side}f", *(1 + column % 7 for column in range(side))))
    short, long, double = (3, "H"), (4, "I"), (12, "d")
    tags: list[tuple[int, tuple[int, str], list[float]]] = [
        (256, long, [side]),
        (257, long, [side]),
        (258, short, [32]),
        (259, short, [8]),
        (262, short, [1]),
        (273, long, [8 + row * len(strip) for row in range(side)]),
        (278, long, [1]),
        (279, long, [len(strip)] * side),
        (339, short, [3]),
        (33550, double, [0.001, 0.001, 0]),
        (33922, double, [0, 0, 0, 6, 56, 0]),
    ]
    body, entries = strip * side, b""
    for tag, (kind, letter), values in tags:
        packed = struct.pack(f"<{len(values)}{letter}", *values)
        inline = packed.ljust(4, b"\0") if len(packed) <= 4 else struct.pack("<I", 8 + len(body))
        entries += struct.pack("<HHI", tag, kind, len(values)) + inline
        body += packed
    path.write_bytes(
        b"II*\0" + struct.pack("<I", 8 + len(body)) + body + struct.pack("<H", len(tags)) + entries + bytes(4)
    )


def raster(folder: Path) -> None:
    country_raster(folder / "country.tif", 10_000)
    flags = ("--sites", world(folder, ROWS // 10), "--window", CITY)
    people = cachescape("eval", *flags, "--clients", folder / "country.tif")
    show("peak memory, one city of a raster of 100 million cells", people.megabytes, "MB", at_most=500)
    show("time against the same city as a region", people.seconds / cachescape("eval", *flags).seconds, "x")
