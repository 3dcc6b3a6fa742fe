"""Radio links in NumPy: stratified clients in spatial order, their nearest sites by cKDTree, and drawn gains.

python3 numpy_links.py faded|sinr SITES REGION CLIENTS

`faded` has 8 dB of shadowing alone and a range of 700 m; `sinr` has Rayleigh fading at -10 dB. Both have a path loss of
4, and ask for 1 to 4 ideal pieces. Reading, choosing the clients and tabulating the far field are not timed.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import shapely
from plane import BATCHES, RANGE, Floats, summary
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

PARTS = 4
SHADOWING, THRESHOLD = 8 * np.log(10) / 10, 0.1
# Fewer sites, or a shorter reach, would move a miss by more than a tenth of the default precision.
FADED_SITES, FADED_REACH, INTERFERERS = 256, 7 * RANGE, 64
FAR_STEP, ROWS_AT_ONCE = 500.0, 2048


def stratified(region: BaseGeometry, count: float, rng: np.random.Generator) -> Floats:
    (west, south, east, north), step = region.bounds, (region.area / count) ** 0.5
    cells = np.stack(np.meshgrid(np.arange(west, east, step), np.arange(south, north, step)), axis=-1).reshape(-1, 2)
    points: Floats = cells + step * rng.random(cells.shape)
    return points[shapely.contains_xy(region, points[:, 0], points[:, 1])]


def far_field(sites: Floats, region: BaseGeometry) -> "RegularGridInterpolator[np.float64]":
    west, south, east, north = region.bounds
    x, y = np.arange(west, east + FAR_STEP, FAR_STEP), np.arange(south, north + FAR_STEP, FAR_STEP)

    def beyond_the_nearest(at: Floats) -> float:
        squared = (sites[:, 0] - at[0]) ** 2 + (sites[:, 1] - at[1]) ** 2
        return float((np.partition(squared, INTERFERERS)[INTERFERERS:] ** -2).sum())

    return RegularGridInterpolator((x, y), np.array([[beyond_the_nearest(np.array([a, b])) for b in y] for a in x]))


def main() -> None:
    link, site_file, region_file, count = sys.argv[1:]
    sites, region = np.loadtxt(site_file, delimiter=",", skiprows=1), shapely.from_wkt(Path(region_file).read_text())
    shapely.prepare(region)
    rng, parts = np.random.default_rng(1), np.arange(1, PARTS + 1)
    batches = [stratified(region, int(count) / BATCHES, rng) for _ in range(BATCHES)]
    far = far_field(sites, region) if link == "sinr" else None
    start, tree = time.perf_counter(), cKDTree(sites)
    waits, misses = np.zeros((BATCHES, PARTS)), np.zeros((BATCHES, PARTS))
    for batch, clients in enumerate(batches):
        for first in range(0, len(clients), ROWS_AT_ONCE):
            block = clients[first : first + ROWS_AT_ONCE]
            if far is None:
                distances = np.asarray(tree.query(block, FADED_SITES, distance_upper_bound=FADED_REACH)[0], np.float32)
                distances *= np.exp(np.float32(-SHADOWING / 4) * rng.standard_normal(distances.shape, np.float32))
                best = np.sort(np.partition(distances, PARTS)[:, :PARTS])
                waits[batch] += (np.minimum(best, RANGE) ** 2).sum(axis=0, dtype=float).cumsum() / len(clients)
                misses[batch] += (best > RANGE).sum(axis=0) / len(clients)
            else:
                squared = np.asarray(tree.query(block, INTERFERERS)[0]) ** 2
                powers = rng.standard_exponential(squared.shape) / (squared * squared)
                least = THRESHOLD / (1 + THRESHOLD) * (powers.sum(axis=1) + far(block))
                misses[batch] += ((powers >= least[:, None]).sum(axis=1)[:, None] < parts).sum(axis=0) / len(clients)
    rows = [summary("wait", wait) | summary("miss", miss) for wait, miss in zip(waits.T, misses.T, strict=True)]
    print(json.dumps({"seconds": time.perf_counter() - start, "rows": rows}))


if __name__ == "__main__":
    main()
