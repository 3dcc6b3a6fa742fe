"""The Python package: its kernel against SciPy's, and what a call costs."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

from harness import generated_sites, median_of, require_modules, show

CLIENTS, SITES, K = 1_000_000, 100_000, 16
CALLS = 1000


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def run(folder: Path) -> None:
    require_modules("cachescape", "scipy")
    import cachescape as cs
    import numpy as np
    from scipy.spatial import cKDTree

    path, side = generated_sites(folder, "thomas:size=10,spread=200", SITES)
    sites = np.loadtxt(path, delimiter=",", skiprows=1)
    clients = side * np.random.default_rng(1).random((CLIENTS, 2))

    def pair() -> float:
        """Both sides build their tree, and give distances and indices."""
        start = time.perf_counter()
        ours = cs.nearest(sites, clients, K, threads=1)
        middle = time.perf_counter()
        theirs = cKDTree(sites).query(clients, K)
        ratio = (time.perf_counter() - middle) / (middle - start)
        np.testing.assert_allclose(ours[0], theirs[0], rtol=1e-12)
        np.testing.assert_array_equal(ours[1], theirs[1])
        return ratio

    show("nearest: times as fast as cKDTree, k = 16", median_of(pair, 5), "x", at_least=5)

    # With one client the work is next to nothing, so the whole call bounds what the package adds.
    kept = cs.Scenario(sites=sites, clients=[[side / 2, side / 2]], density=20)
    times = [seconds(lambda: cs.evaluate(kept, k=4, range=700)["miss"]) for _ in range(CALLS)]
    show("a whole call on a kept scenario of 100,000 sites", 1000 * statistics.median(times), "ms", at_most=1)
