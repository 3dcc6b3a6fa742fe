"""The best choice of a few sites at k = 1, by HiGHS on the faces of shapely's overlay.

    highs_budget.py SITES.csv REGION_WKT RANGE BUDGET...

The discs are polygons with the area of the circle, so an optimum is good to about 1e-6.
"""

import json
import math
import sys

import numpy as np
import shapely
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

QUARTER_SIDES = 128


def main() -> None:
    path, outline, reach, *budgets = sys.argv[1:]
    points, region = shapely.points(np.loadtxt(path, delimiter=",", skiprows=1)), shapely.from_wkt(outline)
    step = math.pi / 2 / QUARTER_SIDES
    discs = np.asarray(shapely.buffer(points, float(reach) * math.sqrt(step / math.sin(step)), quad_segs=QUARTER_SIDES))
    lines = shapely.union_all([*shapely.boundary(discs), region.boundary])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    faces = faces[shapely.contains(region, shapely.point_on_surface(faces))]
    face, site = shapely.STRtree(discs).query(shapely.point_on_surface(faces), predicate="within")
    covers = sparse.csr_array((np.ones(len(face)), (face, site)), shape=(len(faces), len(discs)))
    # The variables are the sites, then the faces. A face is served only if one of its sites is chosen.
    is_site = np.concatenate([np.ones(len(discs)), np.zeros(len(faces))])
    served = LinearConstraint(sparse.csr_array(sparse.hstack([-covers, sparse.eye_array(len(faces))])), ub=0)
    gains = np.concatenate([np.zeros(len(discs)), shapely.area(faces)])
    hits = []
    for budget in budgets:
        constraints = [served, LinearConstraint(is_site, ub=int(budget))]
        best = milp(
            -gains,
            constraints=constraints,
            integrality=is_site.astype(int),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 1e-6},
        )
        hits.append(-float(best.fun or 0) / region.area)
    print(json.dumps(hits))


if __name__ == "__main__":
    main()
