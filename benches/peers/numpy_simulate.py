"""Literal simulation in NumPy: each batch draws a placement, and all its clients retrieve at once."""

import numpy as np
from numpy.typing import NDArray
from plane import BATCHES, PARTS, RANGE, Floats, Row, Scene, main, summary

Bytes = NDArray[np.uint8]
Sites = NDArray[np.intp]


def gf256() -> tuple[Bytes, Bytes]:
    """The tables of products and of inverses."""
    a, b = np.meshgrid(np.arange(256), np.arange(256))
    products = np.zeros_like(a)
    for bit in range(8):
        products ^= a * (b >> bit & 1)
        a = (a << 1) ^ (0x11D * (a >> 7))
    return products.astype(np.uint8).ravel(), (products == 1).argmax(axis=1).astype(np.uint8)


PRODUCTS, INVERSES = gf256()


def times(factors: Bytes, vectors: Bytes) -> Bytes:
    return PRODUCTS.take((factors.astype(np.uint16) << 8)[:, None] | vectors)


def uncoded(distances: Floats, sites: Sites, held: Bytes, k: int) -> Floats:
    """The distance to the nearest holder of each label. Of repeated indices, the last assignment holds."""
    nearest = np.full((len(sites), k), np.inf)
    nearest[np.arange(len(sites))[:, None], held[sites[:, ::-1]]] = distances[:, ::-1]
    return nearest


def coded(distances: Floats, sites: Sites, held: Bytes, k: int) -> Floats:
    """The distances of the caches that raise the rank, by elimination over all clients at once."""
    used, basis = np.full((len(sites), k), np.inf), np.zeros((len(sites), k, k), np.uint8)
    active = np.arange(len(sites))
    for cache in range(sites.shape[1]):
        active = active[np.isfinite(distances[active, cache]) & np.isinf(used[active]).any(axis=1)]
        if not len(active):
            break
        vector = held[sites[active, cache]]
        for column in np.flatnonzero(np.isfinite(used[active]).any(axis=0)):
            vector[:, column:] ^= times(vector[:, column], basis[active, column, column:])
        helps = vector.any(axis=1)
        vector, clients = vector[helps], active[helps]
        pivots = (vector != 0).argmax(axis=1)
        basis[clients, pivots] = times(INVERSES[vector[np.arange(len(vector)), pivots]], vector)
        used[clients, pivots] = distances[clients, cache]
    return used


def solve(scene: Scene) -> list[Row]:
    rng, each = np.random.default_rng(1), scene.clients // BATCHES
    cases = [(scheme, k) for scheme in scene.schemes for k in PARTS]
    waits, misses = np.zeros((2, len(cases), BATCHES, each))
    for batch in range(BATCHES):
        blocks = scene.neighbours(rng.uniform(scene.low, scene.high, (each, 2)))
        for case, (scheme, k) in enumerate(cases):
            # The tree gives a missing neighbour the index after the last site.
            if scheme == "uncoded":
                held, retrieve = rng.integers(k, size=scene.tree.n + 1, dtype=np.uint8), uncoded
            else:
                held, retrieve = rng.integers(256, size=(scene.tree.n + 1, k), dtype=np.uint8), coded
                while k < 4 and (zero := ~held.any(axis=1)).any():
                    held[zero] = rng.integers(256, size=(zero.sum(), k), dtype=np.uint8)
            used = np.concatenate([retrieve(distances, sites, held, k) for distances, sites in blocks])
            waits[case, batch] = (np.minimum(used, RANGE) ** 2).sum(axis=1)
            misses[case, batch] = np.isinf(used).any(axis=1)
    return [
        summary("wait", wait.mean(axis=1))
        | summary("miss", miss.mean(axis=1))
        | {"wait_client_se": float(wait.std() / wait.size**0.5), "miss_client_se": float(miss.std() / miss.size**0.5)}
        for wait, miss in zip(waits, misses, strict=True)
    ]


if __name__ == "__main__":
    main(solve)
