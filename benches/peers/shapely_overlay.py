"""The share of a region with fewer than k sites in range, for k = 1..4, by overlaying the discs.

    shapely_overlay.py SITES.csv REGION.geojson RANGE

Blocks of neighbouring discs are joined pairwise, each with its areas that lie in at least 1..4 discs.
Reading is not timed.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer
from shapely.geometry.base import BaseGeometry

DEPTH = 4
QUARTER_SIDES = 32


def layers(discs: list[BaseGeometry], axis: int = 0) -> list[BaseGeometry]:
    """What lies in at least 1, 2, ... of the discs."""
    if len(discs) == 1:
        return discs
    discs = sorted(discs, key=lambda disc: disc.bounds[axis])
    one, other = (layers(half, 1 - axis) for half in (discs[: len(discs) // 2], discs[len(discs) // 2 :]))
    joined = []
    for depth in range(min(DEPTH, len(one) + len(other))):
        both = [
            one[first] & other[depth - 1 - first]
            for first in range(min(depth, len(one)))
            if depth - 1 - first < len(other)
        ]
        joined.append(shapely.union_all([*one[depth : depth + 1], *other[depth : depth + 1], *both]))
    return joined


def main() -> None:
    sites, boundary, reach = sys.argv[1:]
    districts = shapely.union_all(shapely.get_parts(shapely.from_geojson(Path(boundary).read_text())))
    plane = f"+proj=aeqd +lon_0={districts.centroid.x} +lat_0={districts.centroid.y} +datum=WGS84"
    project = Transformer.from_crs(4326, plane, always_xy=True).transform
    region = shapely.transform(districts, lambda at: np.column_stack(project(*at.T)))
    table = pd.read_csv(sites).drop_duplicates(["lon", "lat"])
    points = shapely.points(np.column_stack(project(table["lon"].to_numpy(), table["lat"].to_numpy())))
    start = time.perf_counter()
    covered = layers(list(np.asarray(shapely.buffer(points, float(reach), quad_segs=QUARTER_SIDES))))
    misses = [1 - (layer & region).area / region.area for layer in covered]
    print(json.dumps({"seconds": time.perf_counter() - start, "misses": misses}))


if __name__ == "__main__":
    main()
