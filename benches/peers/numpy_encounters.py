"""The averaging of a moving client's encounters in NumPy with cKDTree.

    numpy_encounters.py SITES REGION PATHS RANGE SPEED DEADLINE DEVICES

The files are in longitude and latitude. Like cachescape it records once when each path meets its
sites, and weighs that record for every scheme and k. Devices stand still, and prices are the defaults.
"""

import json
import sys
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import Transformer
from scipy.spatial import cKDTree
from scipy.special import gammainc
from scipy.stats import poisson

Floats = NDArray[np.float64]

BATCHES = 16
PARTS = range(1, 17)
DEPTH = 128
MOST_DEVICES = 48
TIME_BINS = 240
PATHS_AT_ONCE = 16_384
FIRST_NEIGHBOURS = 12
DEVICE_RANGE = 100.0
REFERENCE_DISTANCE = 100.0
ORIGIN_COST = 200.0


@dataclass(frozen=True)
class Trip:
    reach: float
    speed: float
    deadline: float
    devices_per_m2: float

    def devices_by(self, times: Floats) -> Floats:
        return self.devices_per_m2 * DEVICE_RANGE * (np.pi * DEVICE_RANGE + 2 * self.speed * times)


class Record:
    """Counts of paths by the number of sites met before."""

    def __init__(self) -> None:
        self.paths = 0
        self.at_start = np.zeros(DEPTH)
        self.start_squares = np.zeros(DEPTH)
        self.later = np.zeros((DEPTH, TIME_BINS))

    def add(self, offsets: Floats, headings: Floats, trip: Trip) -> None:
        """Each row of `offsets` holds the sites near one path, as seen from its start."""
        squares = np.einsum("ijk,ijk->ij", offsets, offsets)
        ahead = np.einsum("ijk,ik->ij", offsets, headings)
        with np.errstate(invalid="ignore"):
            entry = (ahead - np.sqrt(trip.reach**2 - squares + ahead**2)) / (trip.speed * trip.deadline)
        later = np.where((ahead > 0) & (entry < 1), entry, np.inf)
        keys = np.sort(np.where(squares <= trip.reach**2, squares / trip.reach**2 - 1, later), axis=1)[:, :DEPTH]
        width = keys.shape[1]
        self.at_start[:width] += (keys <= 0).sum(axis=0)
        self.start_squares[:width] += np.where(keys <= 0, keys + 1, 0).sum(axis=0) * trip.reach**2
        rows, ranks = np.nonzero((keys > 0) & (keys < 1))
        cells = ranks * TIME_BINS + (keys[rows, ranks] * TIME_BINS).astype(int)
        self.later += np.bincount(cells, minlength=self.later.size).reshape(self.later.shape)
        self.paths += len(keys)


def record(tree: cKDTree, starts: Floats, trip: Trip, rng: np.random.Generator) -> Record:
    found, half = Record(), trip.speed * trip.deadline / 2
    sites = np.vstack([tree.data, [1e9, 1e9]])
    for first in range(0, len(starts), PATHS_AT_ONCE):
        points = starts[first : first + PATHS_AT_ONCE]
        angles = rng.uniform(0, 2 * np.pi, len(points))
        headings, count = np.column_stack([np.cos(angles), np.sin(angles)]), FIRST_NEIGHBOURS
        # Most paths have few sites near. Only those whose list is full are asked again, for more.
        while len(points):
            answer = tree.query(points + half * headings, count, distance_upper_bound=half + trip.reach)
            distances, near = map(np.asarray, answer)
            done = np.isinf(distances[:, -1])
            found.add(sites[near[done]] - points[done, None], headings[done], trip)
            points, headings, count = points[~done], headings[~done], 3 * count
    return found


def chain(scheme: str, k: int) -> tuple[Floats, Floats]:
    """The chance of being short, and the parts lacking, after 0, 1, ... caches."""
    held = np.arange(k)
    helps = (k - held) / k if scheme == "uncoded" else (1 - 256.0 ** (held - k)) / (1 - 256.0**-k)
    states = [np.eye(k)[0]]
    for _ in range(DEPTH + MOST_DEVICES):
        moving = states[-1] * helps
        states.append(states[-1] - moving + np.append(0, moving[:-1]))
    return np.sum(states, axis=1), np.array(states) @ (k - held)


def weigh(records: list[Record], trip: Trip, scheme: str, k: int) -> dict[str, float]:
    short, lacking = chain(scheme, k)
    used, counts = -np.diff(lacking), np.arange(MOST_DEVICES)
    times = np.concatenate([[0], (np.arange(TIME_BINS) + 0.5) / TIME_BINS, [1]]) * trip.deadline
    devices = poisson.pmf(counts[:, None], trip.devices_by(times))
    shorts, lacks, uses = (
        series[np.arange(DEPTH + 1)[:, None] + counts] @ devices for series in (short, lacking, used)
    )
    # What the next site takes off the chance of being short, and off the delay from each bin on.
    relief = -np.diff(shorts, axis=0)
    in_bin = relief[:, 1:-1] * trip.deadline / TIME_BINS
    saved = np.cumsum(in_bin[:, ::-1], axis=1)[:, ::-1] - in_bin / 2
    near = trip.devices_by(times)[0]
    first_squares = used[:MOST_DEVICES] @ ((counts + 1) * gammainc(counts + 2, near)) * DEVICE_RANGE**2 / near
    batches = []
    for found in records:
        met = (found.at_start + found.later.sum(axis=1)) / found.paths
        left = lacks[0, -1] + met @ np.diff(lacks[:, -1])
        on_the_way = np.vdot(found.later, uses[:-1, 1:-1]) / found.paths
        from_sites = found.at_start @ uses[:-1, 0] / found.paths + on_the_way
        squares = found.start_squares @ uses[:-1, 0] / found.paths + on_the_way * trip.reach**2
        squares += first_squares + (lacks[0, 0] - left - from_sites) * DEVICE_RANGE**2
        sooner = (found.at_start @ in_bin.sum(axis=1) + np.vdot(found.later, saved)) / found.paths
        miss, delay = shorts[0, -1] - met @ relief[:, -1], shorts[0, 1:-1].mean() * trip.deadline - sooner
        batches.append([miss, delay, (squares / REFERENCE_DISTANCE**2 + ORIGIN_COST * left) / k])
    means, errors = np.mean(batches, axis=0), np.std(batches, axis=0, ddof=1) / BATCHES**0.5
    names = ["miss", "delay", "cost", "miss_se", "delay_se", "cost_se"]
    return dict(zip(names, [*means, *errors], strict=True))


def main() -> None:
    paths, reach, speed, deadline, devices = map(float, sys.argv[3:])
    trip, rng, began = Trip(reach, speed, deadline, devices / 1e6), np.random.default_rng(1), time.perf_counter()
    with open(sys.argv[2], encoding="utf-8") as file:
        region = shapely.union_all(shapely.from_geojson(file.read()))
    centre = f"+proj=aeqd +ellps=WGS84 +lon_0={region.centroid.x} +lat_0={region.centroid.y}"
    project = Transformer.from_crs("EPSG:4326", centre, always_xy=True).transform
    table = pd.read_csv(sys.argv[1])
    tree = cKDTree(np.column_stack(project(table["lon"], table["lat"])))
    region = shapely.transform(region, lambda corners: np.column_stack(project(*corners.T)))
    shapely.prepare(region)
    west, south, east, north = region.bounds
    side = (region.area * BATCHES / paths) ** 0.5
    cells = np.stack(np.meshgrid(np.arange(west, east, side), np.arange(south, north, side)), axis=-1).reshape(-1, 2)
    records = []
    for _ in range(BATCHES):
        starts = cells + side * rng.random(cells.shape)
        records.append(record(tree, starts[shapely.contains_xy(region, *starts.T)], trip, rng))
    rows = [weigh(records, trip, scheme, k) for scheme in ("uncoded", "coded") for k in PARTS]
    print(json.dumps({"seconds": time.perf_counter() - began, "rows": rows}))


if __name__ == "__main__":
    main()
