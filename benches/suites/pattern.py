"""`sites --pattern` on 100,000 clustered sites, and its K function against spatstat's."""

import shutil
import subprocess
from pathlib import Path

from harness import (
    PEERS,
    RELEASE,
    MissingPeerError,
    cachescape,
    check_agreement,
    generated_sites,
    measure,
    median_of,
    show,
)

LARGEST = 1800


def run(folder: Path) -> None:
    sites, side = generated_sites(folder, "thomas:size=10,spread=200", 100_000)
    whole = cachescape(f"sites --pattern --window 0,0,{side},{side}", sites, threads=2)
    show("sites --pattern, peak memory", whole.megabytes, "MB", at_most=1000)
    show("sites --pattern, with its 99 simulations, two threads", whole.seconds, "s")
    probe = ["Rscript", "-e", "library(spatstat.explore)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True, check=False).returncode != 0:
        raise MissingPeerError("R's spatstat")

    def pair() -> float:
        ours = measure(RELEASE / "examples" / "time_k_function", sites, side, LARGEST).stdout.split()
        theirs = measure("Rscript", PEERS / "spatstat_k.R", sites, side, LARGEST).stdout.split()
        check_agreement("K", ((float(a), float(b), 0.01 * float(b)) for a, b in zip(ours[1:], theirs[1:], strict=True)))
        return float(theirs[0]) / float(ours[0])

    show("K function / spatstat's Kest, border correction, one thread", median_of(pair), "x", at_least=1)
