"""What the two NumPy peers share: their arguments, and the sorted neighbours within range."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

RANGE = 700.0
PARTS = range(1, 21)
BATCHES = 16

Floats = NDArray[np.float64]
Row = dict[str, float]


@dataclass(frozen=True)
class Scene:
    tree: cKDTree
    low: float
    high: float
    clients: int
    schemes: list[str]

    def neighbours(self, clients: Floats) -> list[tuple[Floats, NDArray[np.intp]]]:
        """Distances and sites, in blocks of equal width. A wide query is slow, so only crowded clients get one."""
        blocks, width = [], 48
        while len(clients):
            distances, sites = map(np.asarray, self.tree.query(clients, k=width, distance_upper_bound=RANGE))
            crowded = np.isfinite(distances[:, -1])
            blocks.append((distances[~crowded], sites[~crowded]))
            clients, width = clients[crowded], 2 * width
        return blocks


def summary(name: str, batch_means: Floats) -> Row:
    return {name: float(batch_means.mean()), f"{name}_se": float(batch_means.std(ddof=1) / np.sqrt(BATCHES))}


def main(solve: Callable[[Scene], list[Row]]) -> None:
    path, low, high, clients, schemes = sys.argv[1:]
    wall, cpu = time.perf_counter(), time.process_time()
    tree = cKDTree(np.loadtxt(path, delimiter=",", skiprows=1), balanced_tree=False)
    rows = solve(Scene(tree, float(low), float(high), int(clients), schemes.split(",")))
    print(json.dumps({"seconds": time.perf_counter() - wall, "cpu_seconds": time.process_time() - cpu, "rows": rows}))
