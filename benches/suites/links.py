"""Radio links in Berlin, with all of Germany's mobile sites."""

import math
from pathlib import Path

from harness import Run, cachescape, check_agreement, median_of, peer, require_modules, show, towers

CLIENTS = 1_000_000
LINKS = {"faded": "--link faded --shadowing 8 --fading none", "sinr": "--link sinr --min-sinr -10"}


def germany_in_metres(folder: Path) -> tuple[Path, Path]:
    """The sites and Berlin's boundary, in UTM."""
    import numpy as np
    import pandas as pd
    import shapely
    from pyproj import Transformer

    project = Transformer.from_crs(4326, 25833, always_xy=True).transform
    cachescape("sites --where type=Mobilfunk --out", folder / "germany", towers() / "germany_bnetza.csv.gz")
    table = pd.read_csv(folder / "germany" / "sites.csv")
    city = shapely.from_geojson((towers() / "boundary_berlin.geojson").read_text())
    city = shapely.union_all(shapely.get_parts(shapely.transform(city, lambda at: np.column_stack(project(*at.T)))))
    sites, region = folder / "germany.csv", folder / "berlin.wkt"
    np.savetxt(sites, np.column_stack(project(table.lon, table.lat)), "%.2f", ",", header="x,y", comments="")
    region.write_text(shapely.to_wkt(city, 2))
    return sites, region


def run(folder: Path) -> None:
    require_modules("pandas", "pyproj", "scipy", "shapely")
    sites, region = germany_in_metres(folder)
    for link, flags in LINKS.items():

        def ours(clients: int, flags: str = flags) -> Run:
            question = f"eval {flags} --scheme ideal --k 1..4 --samples {clients} --crs planar --region-crs planar"
            return cachescape(question, "--sites", sites, "--region", region)

        def pair(link: str = link) -> float:
            """Both draw one set of gains for as many stratified clients, so their errors are equal."""
            own, theirs = ours(CLIENTS), peer("numpy_links.py", link, sites, region, CLIENTS)
            for row, other in zip(own.json(), theirs["rows"], strict=True):
                for key in ("miss", "wait") if link == "faded" else ("miss",):
                    allowed = 6 * math.hypot(row[f"{key}_se"], other[f"{key}_se"])
                    check_agreement(key, [(row[key], other[key], allowed)])
            return float(theirs["seconds"] / own.seconds)

        show(f"{link}: whole command, times as fast as NumPy with cKDTree", median_of(pair), "x", at_least=10)
        growth = ours(30 * CLIENTS).megabytes / ours(CLIENTS).megabytes
        show(f"{link}: peak memory for 30 times the clients", growth, "x", at_most=1.1)
