"""`repair overlay`: how near the heuristics come to the optimum, and how large a network they handle."""

import itertools
import os
import random
import statistics
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import MissingPeerError, Word, cachescape, show

INSTANCES = 100


def network(folder: Path, nodes: int, seed: int) -> list[Word]:
    """A complete graph with link and storage costs uniform in 0..50, as in the source's Section VIII."""
    draw = random.Random(1000 * nodes + seed).randint
    paths = [folder / f"{nodes}-{seed}.{kind}.csv" for kind in ("nodes", "links")]
    paths[0].write_text("node,storage_cost\n" + "".join(f"{node},{draw(0, 50)}\n" for node in range(nodes)))
    pairs = itertools.combinations(range(nodes), 2)
    paths[1].write_text("from,to,cost\n" + "".join(f"{a},{b},{draw(0, 50)}\n" for a, b in pairs))
    return ["--nodes", paths[0], "--links", paths[1]]


def cost(files: list[Word], method: str) -> float:
    flags = f"repair overlay --failures 2 --degree 4 --k 3 --relaxed --method {method}"
    return float(cachescape(flags, *files).json()[0]["repair_cost"])


def quality(folder: Path) -> None:
    for nodes in (8, 9, 10):
        networks = [network(folder, nodes, seed) for seed in range(INSTANCES)]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            exact, heuristic, improved = (
                list(pool.map(cost, networks, itertools.repeat(method)))
                for method in ("exact", "heuristic", "improved")
            )
        optimum = statistics.mean(exact)
        show(
            f"n = {nodes}: heuristic's mean cost above the optimum's",
            100 * (statistics.mean(heuristic) / optimum - 1),
            "%",
        )
        show(
            f"n = {nodes}: improved's mean cost above the optimum's",
            100 * (statistics.mean(improved) / optimum - 1),
            "%",
            at_most=3,
        )
        worse = sum(own > other * (1 + 1e-9) for own, other in zip(improved, heuristic, strict=True))
        show(f"n = {nodes}: instances on which improved is worse than heuristic", worse, "", at_most=0)


def size(folder: Path) -> None:
    def design(name: str, files: list[Word]) -> None:
        for method in ("heuristic", "improved"):
            result = cachescape(f"repair overlay --failures 2 --degree 5 --k 4 --sets 100 --method {method}", *files)
            show(f"{name}, {method}: time", result.seconds, "s", at_most=10)
            show(f"{name}, {method}: peak memory", result.megabytes, "MB", at_most=1000)
            show(f"{name}, {method}: repair cost", result.json()[0]["repair_cost"], "")

    design("150 random nodes", network(folder, 150, 0))
    melbourne = Path(os.environ.get("CACHESCAPE_TOWERS", "")) / "melbourne_eua_sites.csv"
    if not melbourne.exists():
        raise MissingPeerError("melbourne_eua_sites.csv, in the folder that CACHESCAPE_TOWERS names,")
    design("125 Melbourne sites", ["--sites", melbourne])
