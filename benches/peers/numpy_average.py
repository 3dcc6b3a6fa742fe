"""The averaging method in NumPy: one profile from stratified clients, and a dot product for each scheme and k."""

import itertools

import numpy as np
from plane import BATCHES, PARTS, RANGE, Floats, Row, Scene, main, summary

# One query of this width serves all but 0.3% of the clients, whose further sites count as out of range.
DEPTH = 96
TILE = 16


def chain(scheme: str, k: int) -> tuple[Floats, Floats, float]:
    """The chance that each cache is used, that of being short after 0, 1, ... caches, and the parts left lacking."""
    held = np.arange(k)
    helps = (k - held) / k if scheme == "uncoded" else (1 - 256.0 ** (held - k)) / (1 - 256.0**-k)
    state, used, short = np.eye(k)[0], np.zeros(DEPTH), np.ones(DEPTH + 1)
    for cache in range(DEPTH):
        moving = state * helps
        state -= moving
        state[1:] += moving[:-1]
        used[cache], short[cache + 1] = moving.sum(), state.sum()
    return used, short, float(state @ (k - held))


def solve(scene: Scene) -> list[Row]:
    rng, side = np.random.default_rng(1), round((scene.clients / BATCHES) ** 0.5)
    savings, counts = np.zeros((BATCHES, DEPTH)), np.zeros((BATCHES, DEPTH + 1))
    lanes = (DEPTH + 1) * np.arange(BATCHES)
    for west, south in itertools.product(range(0, side, TILE), repeat=2):
        # Each cell's clients follow one another, so that one query after another reads the same nodes.
        spans = (np.arange(first, min(first + TILE, side)) for first in (west, south))
        cells = np.stack(np.meshgrid(*spans), axis=-1).reshape(-1, 1, 2)
        clients = scene.low + (cells + rng.random((len(cells), BATCHES, 2))) * ((scene.high - scene.low) / side)
        distances = np.asarray(scene.tree.query(clients, DEPTH, distance_upper_bound=RANGE)[0])
        in_range = np.isfinite(distances).sum(axis=2) + lanes
        counts += np.bincount(in_range.ravel(), minlength=counts.size).reshape(counts.shape)
        np.minimum(distances, RANGE, out=distances)
        savings += len(cells) * RANGE**2 - np.einsum("ibj,ibj->bj", distances, distances)
    costs, shares = RANGE**2 - savings / side**2, counts / side**2
    chains = (chain(scheme, k) for scheme in scene.schemes for k in PARTS)
    return [
        summary("wait", costs @ used + lacking * RANGE**2) | summary("miss", shares @ short)
        for used, short, lacking in chains
    ]


if __name__ == "__main__":
    main(solve)
