"""A study of 10,000 small cases: the synthetic city, k = 1..8, two schemes and 50,000 clients each."""

import re
from pathlib import Path

from harness import ROOT, Run, cachescape, show


def study(folder: Path, cases: int) -> Run:
    path = folder / f"study-{cases}.toml"
    path.write_text(
        f"command = 'eval'\n[fixed]\nsites = '{ROOT}/data/synthetic-city.csv'\nk = '1..8'\nsamples = 50000\n"
        f"[sweep]\nrange = {list(range(500, 1000, 50))}\nseed = {list(range(cases // 10))}\n"
    )
    return cachescape("study", path, "--out", folder / f"study-{cases}")


def run(folder: Path) -> None:
    small, large = study(folder, 1000), study(folder, 10_000)
    evaluating = float(re.findall(r"([\d.]+) s evaluating", large.stderr)[0])
    show("time per case", 1000 * large.seconds / 10_000, "ms")
    show("time per case outside evaluation", 1000 * (large.seconds - evaluating) / 10_000, "ms")
    show("share of the time outside evaluation", 100 * (1 - evaluating / large.seconds), "%", at_most=10)
    show("peak memory, 10,000 cases / 1,000", large.megabytes / small.megabytes, "x", at_most=1.1)
