"""`churn` against the same model in plain Python with heapq."""

import math
from pathlib import Path

from harness import cachescape, check_agreement, median_of, peer, show

MODEL = "churn --code mds:10,2 --interval 0.5 --radius 500 --range 300"


def run(_: Path) -> None:
    # At both rates every request of the model is simulated.
    for rate, requests in ((0.01, 5_000), (1.0, 300_000)):

        def pair(rate: float = rate, requests: int = requests) -> float:
            ours = cachescape(f"{MODEL} --request-rate {rate} --samples {100 * requests}")
            row, theirs = ours.json()[0], peer("heapq_churn.py", rate, requests)
            allowed = {key: 5 * math.hypot(row[f"{key}_se"], theirs[f"{key}_se"]) for key in ("miss", "wait", "cost")}
            check_agreement("churn", ((row[key], theirs[key], allowed[key]) for key in allowed))
            return float(row["requests"] / ours.seconds / (theirs["requests"] / theirs["seconds"]))

        show(f"requests per second / Python's, --request-rate {rate}", median_of(pair), "x", at_least=50)
    for mobility in ("static", "direction --speed 800"):
        short, long = (cachescape(f"{MODEL} --mobility {mobility} --samples {count}") for count in (20_000, 2_000_000))
        show(
            f"{mobility}: peak memory, 100 times the simulated time", long.megabytes / short.megabytes, "x", at_most=1.1
        )
    for mobility in ("static", "waypoint --speed 800", "direction --speed 800"):
        large = cachescape(f"{MODEL} --mobility {mobility} --devices 100000 --precision 0.01")
        show(f"{mobility}: 100,000 devices to a precision of 0.01", large.seconds, "s")
