"""Runs cachescape and its peers side by side on the same input, and prints ratios.

    python3 benches/compare.py [SUITE ...]

With no name, every suite runs. A peer that is not installed is named and skipped.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import ROOT, MissingPeerError
from suites import (
    catalogue,
    churn,
    coverage,
    encounters,
    evaluation,
    links,
    overlay,
    package,
    pattern,
    placement,
    reading,
    release,
    study,
)


def kernel(_: Path) -> None:
    subprocess.run(["cargo", "bench", "--quiet", "--bench", "kernel"], cwd=ROOT, check=True)


SUITES: dict[str, Callable[[Path], None]] = {
    "kernel": kernel,
    "average": evaluation.against_averaging,
    "simulate": evaluation.against_simulation,
    "scaling": evaluation.scaling,
    "processes": release.processes,
    "direction": release.direction,
    "build": release.build,
    "encounters": encounters.run,
    "exact": coverage.exact,
    "budget": coverage.budget,
    "catalogue": catalogue.run,
    "links": links.run,
    "python": package.run,
    "stream": reading.streaming,
    "index": reading.indexing,
    "raster": reading.raster,
    "pattern": pattern.run,
    "place": placement.run,
    "churn": churn.run,
    "overlay-quality": overlay.quality,
    "overlay-size": overlay.size,
    "study": study.run,
}


def main() -> None:
    names = sys.argv[1:] or list(SUITES)
    if unknown := [name for name in names if name not in SUITES]:
        sys.exit(f"unknown suite {unknown[0]}; choose from {', '.join(SUITES)}")
    build = ["cargo", "build", "--quiet", "--release", "--bin", "cachescape", "--example", "time_k_function"]
    subprocess.run(build, cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory(dir=ROOT / "target") as folder:
        for name in names:
            print(f"== {name}", flush=True)
            try:
                SUITES[name](Path(folder))
            except MissingPeerError as missing:
                print(f"skipped: {missing} is not installed", flush=True)


if __name__ == "__main__":
    main()
