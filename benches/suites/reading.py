"""Ten million rows in OpenCelliD's columns, spread over Europe."""

import random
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
