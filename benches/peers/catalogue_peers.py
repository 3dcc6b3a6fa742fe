"""What a researcher would write for a catalogue. Each prints its time and its hit.

python3 catalogue_peers.py libcachesim TRACE CAPACITY
python3 catalogue_peers.py lru-one SITES CLIENTS REQUESTS
python3 catalogue_peers.py greedy SITES CLIENTS
"""

import heapq
import json
import sys
import time
from collections import OrderedDict

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

FILES, ZIPF, CAPACITY, RANGE = 1000, 0.8, 10, 700.0
POPULARITY = np.arange(1, FILES + 1) ** -ZIPF / np.sum(np.arange(1, FILES + 1) ** -ZIPF)


def points(path: str) -> NDArray[np.float64]:
    return np.loadtxt(path, delimiter=",", skiprows=1)


def one_cache(trace: str, capacity: str) -> tuple[float, float]:
    import libcachesim

    start = time.perf_counter()
    settings = libcachesim.ReaderInitParam(ignore_obj_size=True, has_header=True, has_header_set=True)
    settings.time_field, settings.obj_id_field = 1, 2
    if trace.endswith(".csv"):
        reader = libcachesim.TraceReader(trace, libcachesim.TraceType.CSV_TRACE, settings)
    else:
        settings = libcachesim.ReaderInitParam(ignore_obj_size=True)
        reader = libcachesim.TraceReader(trace, libcachesim.TraceType.ORACLE_GENERAL_TRACE, settings)
    miss, _ = libcachesim.LRU(int(capacity), hashpower=16).process_trace(reader)
    return time.perf_counter() - start, 1 - miss


def lru_one(site_file: str, client_file: str, requests: str) -> tuple[float, float]:
    """Only the loop is timed, and the second half of its requests is counted."""
    sites, clients, count = points(site_file), points(client_file), int(requests)
    distances, nearest = map(np.asarray, cKDTree(sites).query(clients, 64, distance_upper_bound=RANGE))
    in_range = [row[np.isfinite(far)].tolist() for row, far in zip(nearest, distances, strict=True)]
    caches: list[OrderedDict[int, None]] = [OrderedDict() for _ in sites]
    rng, hits, start = np.random.default_rng(1), 0, time.perf_counter()
    draws = zip(
        rng.integers(len(clients), size=count).tolist(), rng.choice(FILES, count, p=POPULARITY).tolist(), strict=True
    )
    for number, (client, file) in enumerate(draws):
        near = in_range[client]
        for site in near:
            if file in caches[site]:
                caches[site].move_to_end(file)
                hits += 2 * number >= count
                break
        else:
            if near:
                cache = caches[near[0]]
                cache[file] = None
                if len(cache) > CAPACITY:
                    cache.popitem(last=False)
    return time.perf_counter() - start, 2 * hits / count


def greedy(site_file: str, client_file: str) -> tuple[float, float]:
    """A lazy greedy, whose heap holds stale gains. Only the choice is timed."""
    sites, clients = points(site_file), points(client_file)
    reached = [np.array(near, dtype=int) for near in cKDTree(clients).query_ball_point(sites, RANGE)]
    lacking, room = np.ones((FILES, len(clients)), dtype=bool), [CAPACITY] * len(sites)
    shares, start = POPULARITY.tolist(), time.perf_counter()
    heap = [
        (-share * len(near), file, site)
        for site, near in enumerate(reached)
        if len(near)
        for file, share in enumerate(shares)
    ]
    heapq.heapify(heap)
    left = CAPACITY * sum(len(near) > 0 for near in reached)
    while left:
        claimed, file, site = heapq.heappop(heap)
        if room[site]:
            gain = shares[file] * int(np.count_nonzero(lacking[file, reached[site]]))
            if gain < -claimed:
                heapq.heappush(heap, (-gain, file, site))
            else:
                lacking[file, reached[site]] = False
                room[site] -= 1
                left -= 1
    return time.perf_counter() - start, float(POPULARITY @ (1 - lacking.mean(axis=1)))


def main() -> None:
    name, *arguments = sys.argv[1:]
    if name == "libcachesim":
        seconds, hit = one_cache(*arguments)
    elif name == "lru-one":
        seconds, hit = lru_one(*arguments)
    else:
        seconds, hit = greedy(*arguments)
    print(json.dumps({"seconds": seconds, "hit": hit}))


if __name__ == "__main__":
    main()
