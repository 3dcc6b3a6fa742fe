"""`catalogue`: caches that learn, the greedy choice, and large problems."""

import statistics
from pathlib import Path

from harness import cachescape, check_agreement, median_of, peer, require_modules, show, towers

PEERS = "catalogue_peers.py"
# The allowance for searches and simulations in tests/reference/catalogue-berlin.csv.
ALLOWED = 0.003


def berlin_in_metres(folder: Path) -> tuple[Path, Path]:
    """The sites, and clients on a lattice of 50 m in the city, both in UTM."""
    import numpy as np
    import pandas as pd
    import shapely
    from pyproj import Transformer

    project = Transformer.from_crs(4326, 25833, always_xy=True).transform
    table = pd.read_csv(towers() / "berlin_bnetza_derived.csv")[["lon", "lat"]].drop_duplicates()
    city = shapely.from_geojson((towers() / "boundary_berlin.geojson").read_text())
    city = shapely.union_all(shapely.get_parts(shapely.transform(city, lambda at: np.column_stack(project(*at.T)))))
    west, south, east, north = city.bounds
    x, y = np.meshgrid(np.arange(west, east, 50), np.arange(south, north, 50))
    inside = shapely.contains_xy(city, x, y)
    paths = folder / "sites.csv", folder / "clients.csv"
    for path, columns in zip(paths, (project(table.lon, table.lat), (x[inside], y[inside])), strict=True):
        np.savetxt(path, np.column_stack(columns) - (west, south), "%.2f", ",", header="x,y", comments="")
    return paths


def one_cache(folder: Path) -> None:
    import numpy as np

    trace, one = folder / "trace.csv", folder / "one.csv"
    shares = np.arange(1, 100_001) ** -0.8
    files = 1 + np.random.default_rng(1).choice(len(shares), 2_000_000, p=shares / shares.sum())
    np.savetxt(trace, np.column_stack([np.arange(len(files)), files]), "%d", ",", header="time,file", comments="")
    one.write_text("x,y\n1000,1000\n")

    def pair() -> float:
        ours = cachescape("catalogue --policy lru --capacity 1000 --requests", trace, "--sites", one, "--clients", one)
        theirs = peer(PEERS, "libcachesim", trace, 1000)
        check_agreement("hit", [(ours.json()[0]["hit"], theirs["hit"], 1e-6)])
        return float(theirs["seconds"] / ours.seconds)

    def drawn() -> float:
        """The peer reads as many requests of the same law from its binary format."""
        flags = f"catalogue --policy lru --capacity 1000 --files {len(shares)} --warm-up 0 --samples {16 * len(files)}"
        ours, theirs = cachescape(flags, "--sites", one, "--clients", one), peer(PEERS, "libcachesim", binary, 1000)
        check_agreement("hit", [(ours.json()[0]["hit"], theirs["hit"], ALLOWED)])
        return float(16 * theirs["seconds"] / ours.seconds)

    binary, records = folder / "trace.bin", np.ones(len(files), dtype="<u4,<u8,<u4,<i8")
    records["f1"] = files
    records.tofile(binary)
    show("one LRU cache: requests a second against libcachesim", median_of(drawn), "x", at_least=1)
    show("one LRU cache on a trace in CSV: times as fast as libcachesim", median_of(pair), "x", at_least=1)


def berlin(folder: Path) -> None:
    sites, clients = berlin_in_metres(folder)
    files = "--crs", "planar", "--sites", sites, "--clients-crs", "planar", "--clients", clients

    def learning() -> float:
        """As the peer times only its loop, our time is that of the command less that of a very short run."""
        ours = cachescape("catalogue --policy lru-one --warm-up 1e6 --samples 16e6", *files)
        short = cachescape("catalogue --policy lru-one --warm-up 0 --samples 4096", *files)
        theirs, row = peer(PEERS, "lru-one", sites, clients, 2_000_000), ours.json()[0]
        check_agreement("hit", [(row["hit"], theirs["hit"], ALLOWED)])
        with_setup.append(row["runs"] * theirs["seconds"] / ours.seconds)
        return float(row["runs"] * theirs["seconds"] / (ours.seconds - short.seconds))

    def greedy() -> float:
        """Our time is that of the command, less that of judging its result as given contents."""
        ours = cachescape("catalogue --policy greedy", *files)
        judging = cachescape("catalogue --policy contents --contents", folder / "out" / "contents.csv", *files)
        theirs = peer(PEERS, "greedy", sites, clients)
        check_agreement("hit", [(ours.json()[0]["hit"], theirs["hit"], ALLOWED)])
        whole.append(theirs["seconds"] / ours.seconds)
        return float(theirs["seconds"] / (ours.seconds - judging.seconds))

    whole: list[float] = []
    with_setup: list[float] = []
    cachescape("catalogue --policy greedy --out", folder / "out", *files)
    show("lru-one on Berlin: requests a second against a plain Python loop", median_of(learning), "x", at_least=50)
    show("the same with our reading and our search for each client's sites", statistics.median(with_setup), "x")
    show("greedy on Berlin: times as fast as a lazy greedy in NumPy", median_of(greedy), "x", at_least=30)
    show("the same with our reading, bound and scoring", statistics.median(whole), "x")


def run(folder: Path) -> None:
    million = "catalogue --files 1e6 --capacity 1000 --k 1,4 --policy popular,uniform,proportional,optimal"
    show("a million files, four random placements, k = 1 and 4", cachescape(million).seconds, "s")
    require_modules("libcachesim", "pandas", "pyproj", "scipy", "shapely")
    one_cache(folder)
    berlin(folder)
    germany = cachescape(
        "catalogue --policy optimal,greedy --where type=Mobilfunk --sites", towers() / "germany_bnetza.csv.gz"
    )
    show("peak memory, Germany with 1,000 files: optimal and greedy", germany.megabytes, "MB", at_most=2000)
