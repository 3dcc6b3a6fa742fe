"""`place` from 1,000 to 100,000 Poisson sites."""

from pathlib import Path

from harness import cachescape, generated_sites, show


def run(folder: Path) -> None:
    per_site = {}
    for count in (1000, 10_000, 100_000):
        sites, side = generated_sites(folder, "binomial", count)
        # The clients that score the plan grow with the sites too, or they would hide the search at the small end.
        result = cachescape(f"place --k 4 --window 0,0,{side},{side} --samples {30 * count} --sites", sites)
        random, optimized, ideal = (row["wait"] for row in result.json())
        per_site[count] = result.seconds / count
        show(f"{count:,} sites: time per site / that at 1,000", per_site[count] / per_site[1000], "x", at_most=1.5)
        show(f"{count:,} sites: peak memory", result.megabytes, "MB", at_most=2000)
        show(f"{count:,} sites: gap closed", 100 * (random - optimized) / (random - ideal), "%")
    show("time for 100,000 sites, one thread", per_site[100_000] * 100_000, "s")
