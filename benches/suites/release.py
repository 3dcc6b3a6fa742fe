"""This build against the first release, d33e658, which is built from the git history."""

import math
import os
import shutil
import subprocess
from pathlib import Path

from harness import RELEASE, ROOT, Run, check_agreement, measure, median_of, show, towers

COMMIT = "d33e658"
FIRST = ROOT / "target" / COMMIT
DENSITIES = ("100", "1000", "1e6")
SEEDS = range(1, 11)


def cold_build(source: Path, target: Path) -> Run:
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=source, check=True)
    manifest = source / "Cargo.toml"
    return measure("cargo", "build", "--release", "--locked", "--manifest-path", manifest, "--target-dir", target)


def build_first(folder: Path) -> Run:
    """Builds it from nothing, and keeps its binary."""
    source, archive = folder / "first", folder / "first.tar"
    subprocess.run(["git", "archive", "--output", archive, COMMIT], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, source)
    # It is no member of our workspace.
    (source / "Cargo.toml").write_text((source / "Cargo.toml").read_text() + os.linesep + "[workspace]")
    run = cold_build(source, source / "target")
    shutil.copy(source / "target" / "release" / "cachescape", FIRST)
    return run


def build(folder: Path) -> None:
    first, ours = build_first(folder), cold_build(ROOT, folder / "ours")
    show(
        "a cold release build: processor time against the first release's",
        ours.cpu_seconds / first.cpu_seconds,
        "x",
        at_most=0.8,
    )


def processes(folder: Path) -> None:
    if not FIRST.exists():
        build_first(folder)

    def evaluate(binary: Path, seed: int, *flags: str) -> Run:
        return measure(binary, "eval", *flags, "--seed", seed, "--format", "json")

    # The number of rounds is a matter of luck, so the times of several seeds are added up.
    pairs = [(evaluate(RELEASE / "cachescape", seed), evaluate(FIRST, seed)) for seed in SEEDS]
    for own, other in (rows for ours, first in pairs for rows in zip(ours.json(), first.json(), strict=True)):
        allowed = {key: 6 * math.hypot(own[f"{key}_se"], other[f"{key}_se"]) for key in ("wait", "miss")}
        check_agreement("eval", ((own[key], other[key], allowed[key]) for key in allowed))
    default, before = (sum(run.cpu_seconds for run in runs) for runs in zip(*pairs, strict=True))
    show("the default eval: times as fast as the first release", before / default, "x", at_least=4)
    for density in DENSITIES:
        denser = sum(evaluate(RELEASE / "cachescape", seed, "--density", density).cpu_seconds for seed in SEEDS)
        show(f"--density {density}: time against the default", denser / default, "x", at_most=5)
    study = ROOT / "examples" / "studies" / "layouts.toml"
    ours, first = (
        measure(own, "study", study, "--out", folder / f"of-{own.name}") for own in (RELEASE / "cachescape", FIRST)
    )
    show("layouts.toml: times as fast as the first release", first.cpu_seconds / ours.cpu_seconds, "x", at_least=5)


def direction(_: Path) -> None:
    """Berlin has 891.1 km2. Both runs simulate the same time, and a device crosses in about one unit of it."""
    flags = "churn --code mds:10,2 --interval 0.5 --mobility direction --speed 20000 --samples 2e5 --threads 1"

    def pair() -> float:
        city, disc = (
            measure(RELEASE / "cachescape", *flags.split(), *area)
            for area in (("--region", str(towers() / "boundary_berlin.geojson")), ("--radius", "16842"))
        )
        return city.seconds / disc.seconds

    show("churn --mobility direction: time in Berlin against a disc of its area", median_of(pair), "x", at_most=5)
