"""The averaging method in NumPy: one profile from stratified clients, and a dot product for each scheme and k."""

import numpy as np
from plane import BATCHES, PARTS, RANGE, Floats, Row, Scene, main, summary

DEPTH = 384
ROWS_AT_ONCE = 32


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
    cells = np.stack(np.meshgrid(np.arange(side), np.arange(side)), axis=-1).reshape(-1, 2)
    for batch in range(BATCHES):
        clients = scene.low + (cells + rng.random(cells.shape)) * ((scene.high - scene.low) / side)
        for first in range(0, len(clients), ROWS_AT_ONCE * side):
            for distances, _ in scene.neighbours(clients[first : first + ROWS_AT_ONCE * side]):
                counts[batch] += np.bincount(np.isfinite(distances).sum(axis=1), minlength=DEPTH + 1)
                np.minimum(distances, RANGE, out=distances)
                savings[batch, : distances.shape[1]] += len(distances) * RANGE**2 - np.einsum(
                    "ij,ij->j", distances, distances
                )
    costs, shares = RANGE**2 - savings / side**2, counts / side**2
    chains = (chain(scheme, k) for scheme in scene.schemes for k in PARTS)
    return [
        summary("wait", costs @ used + lacking * RANGE**2) | summary("miss", shares @ short)
        for used, short, lacking in chains
    ]


if __name__ == "__main__":
    main(solve)
