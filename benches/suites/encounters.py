"""`eval` for a client that drives through Berlin among its sites and some devices, with k = 1..16."""

import math
from pathlib import Path

from harness import Run, cachescape, check_agreement, median_of, peer, require_modules, show, towers

PATHS = 4_000_000
RANGE, SPEED, DEADLINE, DEVICES = 300, 14, 60, 30
# Berlin and some kilometres around it, so that reading a whole country is timed on neither side.
AROUND_BERLIN = "13.0,52.3,13.85,52.72"


def run(folder: Path) -> None:
    require_modules("numpy", "scipy", "pandas", "pyproj", "shapely")
    sites, region = folder / "berlin" / "sites.csv", towers() / "boundary_berlin.geojson"
    germany = towers() / "germany_bnetza.csv.gz"
    cachescape(f"sites --where type=Mobilfunk --bbox {AROUND_BERLIN}", germany, "--out", sites.parent)

    def ours(paths: int) -> Run:
        trip = f"--range {RANGE} --speed {SPEED} --deadline {DEADLINE} --device-density {DEVICES}"
        return cachescape(f"eval --k 1..16 {trip} --samples {paths} --sites", sites, "--region", region)

    def pair() -> float:
        own, theirs = ours(PATHS), peer("numpy_encounters.py", sites, region, PATHS, RANGE, SPEED, DEADLINE, DEVICES)
        check_agreement(
            "encounters",
            (
                (one[key], other[key], 6 * math.hypot(one[f"{key}_se"], other[f"{key}_se"]))
                for one, other in zip(own.json(), theirs["rows"], strict=True)
                for key in ("miss", "delay", "cost")
            ),
        )
        return float(theirs["seconds"] / own.seconds)

    show("a moving client, whole command / the same averaging in NumPy", median_of(pair), "x", at_least=20)
    growth = ours(50 * PATHS).megabytes / ours(PATHS).megabytes
    show("peak memory, 200 million paths / 4 million", growth, "x", at_most=1.1)
