"""`eval --method exact`, and the choice of sites for a budget."""

import statistics
from pathlib import Path

from harness import cachescape, check_agreement, generated_sites, median_of, peer, require_modules, show, towers

# The peer's discs have 128 sides, and so 0.04% too little area.
POLYGON_ERROR = 3e-4
# HiGHS works on polygons too, with the area of the circle.
OPTIMUM_ERROR = 1e-5
# For 50 caches and more, HiGHS takes too long to prove an optimum.
BUDGETS = (15, 30, 40)


def berlin() -> tuple[str | Path, ...]:
    return "--sites", towers() / "berlin_bnetza_derived.csv", "--region", towers() / "boundary_berlin.geojson"


def exact(folder: Path) -> None:
    def seconds(count: int) -> float:
        sites, side = layouts[count]
        return cachescape(f"eval --method exact --window 0,0,{side},{side} --sites", sites).seconds

    layouts = {count: generated_sites(folder, "poisson", count) for count in (3000, 30_000)}
    show("time, 30,000 sites / 3,000", median_of(lambda: seconds(30_000) / seconds(3000)), "x", at_most=12)
    city = berlin()

    def against_sampling(flags: str) -> float:
        return median_of(lambda: cachescape(flags, *city).seconds / cachescape("eval", *city).seconds, 15)

    # A cap of one metre leaves the miss as it is, and makes the wait trivial.
    show("Berlin, exact miss / default sampling", against_sampling("eval --method exact --cap 1"), "x", at_most=1)
    show("Berlin, exact miss and wait / default sampling", against_sampling("eval --method exact"), "x")
    germany = cachescape("eval --method exact --where type=Mobilfunk --sites", towers() / "germany_bnetza.csv.gz")
    show("peak memory, Germany", germany.megabytes, "MB", at_most=1000)
    require_modules("shapely", "pyproj", "pandas")

    def pair() -> float:
        """`--method theory` only reads the files, so the difference is the time for the areas."""
        ours = cachescape("eval --method exact --scheme ideal --k 1..4 --cap 1", *city)
        areas = median_of(
            lambda: (
                cachescape("eval --method exact --scheme ideal --k 1..4 --cap 1", *city).seconds
                - cachescape("eval --method theory", *city).seconds
            ),
            9,
        )
        theirs = peer("shapely_overlay.py", city[1], city[3], 700)
        misses = zip(ours.json(), theirs["misses"], strict=True)
        check_agreement("miss", ((row["miss"], miss, POLYGON_ERROR) for row, miss in misses))
        whole.append(theirs["seconds"] / ours.seconds)
        return float(theirs["seconds"] / areas)

    whole: list[float] = []
    show("Berlin, k = 1..4: the miss, times as fast as shapely's overlay", median_of(pair), "x", at_least=50)
    show("the same with our reading of the files", statistics.median(whole), "x")


def budget(folder: Path) -> None:
    require_modules("shapely", "scipy")
    shortfalls, excesses = [], []
    for process in ("poisson", "hard-core:distance=100"):
        sites, side = generated_sites(folder, process, 300)
        square = f"POLYGON((0 0,{side} 0,{side} {side},0 {side},0 0))"
        optima = peer("highs_budget.py", sites, square, 250, *BUDGETS)
        caches = ",".join(map(str, BUDGETS))
        flags = f"place --k 1 --range 250 --minimize miss --caches {caches} --window 0,0,{side},{side} --sites"
        for row, optimum in zip(cachescape(flags, sites).json()[1::3], optima, strict=True):
            if not row["hit"] - OPTIMUM_ERROR <= optimum <= row["bound"] + OPTIMUM_ERROR:
                raise AssertionError(f"the optimum {optimum} is not between the hit and the bound of {row}")
            shortfalls.append(100 * (1 - row["hit"] / optimum))
            excesses.append(100 * (row["bound"] / optimum - 1))
    show("k = 1, 300 sites: the hit below the optimum of HiGHS, at worst", max(shortfalls), "%", at_most=0.5)
    show("the bound above that optimum, at worst", max(excesses), "%")
    plans = (cachescape(f"place --caches 200 --minimize miss --seed {seed}", *berlin()) for seed in range(1, 6))
    show(
        "Berlin, k = 4, 200 caches: the lowest hit of five seeds",
        min(100 * plan.json()[1]["hit"] for plan in plans),
        "%",
        at_least=6.75,
    )
