"""Static devices in a disc under periodic repair of a [10,2] MDS code, with every event in one heap."""

import heapq
import json
import math
import random
import statistics
import sys
import time

N, K, DEVICES, INTERVAL = 10, 2, 100, 0.5
RADIUS, RANGE, REFERENCE, BS_COST = 500.0, 300.0, 100.0, 200.0
ARRIVAL, REQUEST, REPAIR = -1, -2, -3
BATCHES = 16


def batch(rate: float, duration: float, rng: random.Random) -> tuple[int, float, float, float]:
    """The number of requests, the miss, the wait, and the cost per unit of time."""
    spare: list[tuple[int, complex]] = []
    place: dict[int, int] = {}
    holders: dict[int, complex] = {}
    events = [(rng.expovariate(DEVICES), ARRIVAL), (rng.expovariate(DEVICES * rate), REQUEST), (INTERVAL, REPAIR)]

    def arrive(device: int, now: float) -> None:
        radius, angle = RADIUS * math.sqrt(rng.random()), math.tau * rng.random()
        place[device] = len(spare)
        spare.append((device, complex(radius * math.cos(angle), radius * math.sin(angle))))
        heapq.heappush(events, (now + rng.expovariate(1.0), device))

    def take(index: int) -> tuple[int, complex]:
        spare[index], spare[-1] = spare[-1], spare[index]
        place[spare[index][0]] = index
        del place[spare[-1][0]]
        return spare.pop()

    def nearest(at: complex, others: list[complex]) -> list[float]:
        return [
            distance * distance for distance in sorted([abs(at - other) for other in others])[:K] if distance <= RANGE
        ]

    heapq.heapify(events)
    for device in range(DEVICES):
        arrive(device, 0.0)
    holders.update(take(0) for _ in range(N))
    devices, requests, misses, wait, cost = DEVICES, 0, 0, 0.0, 0.0
    while True:
        now, event = heapq.heappop(events)
        if now > duration:
            return requests, misses / requests, wait / requests, cost / duration
        if event >= 0:
            if holders.pop(event, None) is None:
                take(place[event])
        elif event == ARRIVAL:
            arrive(devices, now)
            devices += 1
            heapq.heappush(events, (now + rng.expovariate(DEVICES), ARRIVAL))
        elif event == REQUEST:
            used = nearest(rng.choice(spare)[1], list(holders.values()))
            requests += 1
            misses += len(used) < K
            wait += sum(used) + (K - len(used)) * RANGE**2
            cost += BS_COST if len(used) < K else sum(used) / K / REFERENCE**2
            heapq.heappush(events, (now + rng.expovariate(DEVICES * rate), REQUEST))
        else:
            survivors = list(holders.values())
            for _ in range(N - len(survivors)):
                device, at = take(rng.randrange(len(spare)))
                used = nearest(at, survivors)
                cost += BS_COST / K if len(used) < K else sum(used) / K / REFERENCE**2
                holders[device] = at
            heapq.heappush(events, (now + INTERVAL, REPAIR))


def main() -> None:
    rate, requests, start = float(sys.argv[1]), int(sys.argv[2]), time.perf_counter()
    duration = INTERVAL * math.ceil(requests / (DEVICES * rate) / BATCHES / INTERVAL)
    counts, *columns = zip(*(batch(rate, duration, random.Random(seed)) for seed in range(BATCHES)), strict=True)
    result = {"seconds": time.perf_counter() - start, "requests": sum(counts)}
    for name, values in zip(("miss", "wait", "cost"), columns, strict=True):
        result |= {name: statistics.mean(values), f"{name}_se": statistics.stdev(values) / math.sqrt(BATCHES)}
    print(json.dumps(result))


if __name__ == "__main__":
    main()
