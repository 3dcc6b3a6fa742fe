"""`eval` on 100,000 clustered sites at 20 per km2, with k = 1..20 and a range of 700 m."""

import math
import statistics
from pathlib import Path
from typing import Any

from harness import PAIRS, Run, cachescape, check_agreement, generated_sites, median_of, peer, require_modules, show

CLIENTS = 2_000_000
RANGE = 700
SIMULATED_CLIENTS = 64_000
# The most that the NumPy peer adds to a miss by looking at only 96 sites.
CUT_OF_PEER = 1e-3


class Case:
    def __init__(self, folder: Path) -> None:
        self.sites, side = generated_sites(folder, "thomas:size=10,spread=200", 100_000)
        self.low, self.high = RANGE, side - RANGE

    def ours(self, flags: str = "", clients: int = CLIENTS, threads: int = 1) -> Run:
        window = f"{self.low},{self.low},{self.high},{self.high}"
        return cachescape(f"eval --window {window} --samples {clients} {flags} --sites", self.sites, threads=threads)

    def theirs(self, script: str, clients: int, schemes: str) -> Any:
        return peer(script, self.sites, self.low, self.high, clients, schemes)


def check_rows(name: str, ours: list[Any], theirs: list[Any], floor: float) -> None:
    """Six standard errors, as some hundred values are compared with errors from 16 batches."""
    check_agreement(
        name,
        (
            (own[key], other[key], 6 * math.hypot(own[f"{key}_se"], other[f"{key}_se"]) + floor)
            for own, other in zip(ours, theirs, strict=True)
            for key in ("wait", "miss")
        ),
    )


def against_averaging(folder: Path) -> None:
    require_modules("numpy", "scipy")
    case = Case(folder)

    def pair() -> float:
        ours, theirs = case.ours(), case.theirs("numpy_average.py", CLIENTS, "uncoded,coded")
        check_rows("average", ours.json(), theirs["rows"], CUT_OF_PEER)
        return float(theirs["seconds"] / ours.seconds)

    show("eval, whole command / the same averaging in NumPy", median_of(pair, 11), "x", at_least=25)


def against_simulation(folder: Path) -> None:
    require_modules("numpy", "scipy")
    case = Case(folder)
    for schemes in ("uncoded,coded", "uncoded"):
        savings, speeds = [], []
        for seed in range(PAIRS):
            average = case.ours(f"--scheme {schemes} --seed {seed}")
            simulate = case.ours(f"--scheme {schemes} --seed {seed} --method simulate", 4 * SIMULATED_CLIENTS)
            theirs = case.theirs("numpy_simulate.py", SIMULATED_CLIENTS, schemes)
            for ours in (average, simulate):
                check_rows("simulate", ours.json(), theirs["rows"], 10 / SIMULATED_CLIENTS)
            # Time times variance is what it costs to reach any one standard error. The peer's placement noise is left
            # out of its variance, which flatters it.
            savings.append(
                [
                    theirs["cpu_seconds"]
                    * other[f"{key}_client_se"] ** 2
                    / (average.cpu_seconds * own[f"{key}_se"] ** 2)
                    for own, other in zip(average.json(), theirs["rows"], strict=True)
                    for key in ("wait", "miss")
                    if key == "wait" or 1e-3 < own["miss"] < 1 - 1e-3
                ]
            )
            speeds.append(theirs["seconds"] / SIMULATED_CLIENTS / (simulate.seconds / simulate.json()[0]["clients"]))
        by_row = [statistics.median(row) for row in zip(*savings, strict=False)]
        goal = 1000 if schemes != "uncoded" else None
        show(f"{schemes}: time saved at equal error, worst k", min(by_row), "x", at_least=goal)
        show(f"{schemes}: time saved at equal error, median k", statistics.median(by_row), "x")
        show(f"{schemes}: simulate / NumPy simulation, per client", statistics.median(speeds), "x", at_least=5)


def scaling(folder: Path) -> None:
    case = Case(folder)
    for clients, pairs in ((CLIENTS, 31), (20 * CLIENTS, 7)):

        def pair(clients: int = clients) -> float:
            return case.ours(clients=clients).seconds / case.ours(clients=clients, threads=2).seconds

        show(f"two threads / one, whole command, {clients:,} clients", median_of(pair, pairs), "x", at_least=1.8)
    show(
        "peak memory, 200 million clients / 2 million",
        case.ours(clients=100 * CLIENTS).megabytes / case.ours().megabytes,
        "x",
        at_most=1.1,
    )
    hundred = median_of(lambda: case.ours("--k 1..100").seconds / case.ours("--k 100").seconds, 5)
    show("time for k = 1..100 / for k = 100 alone", hundred, "x", at_most=2)
