"""Timing a command, and printing a figure beside its goal."""

import importlib.util
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target" / "release"
PEERS = ROOT / "benches" / "peers"
PAIRS = 3
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Word = str | float | Path


class MissingPeerError(Exception):
    """A peer, or an input from outside the project, is not there."""


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    megabytes: float
    stdout: str
    stderr: str

    def json(self) -> Any:
        return json.loads(self.stdout)


def measure(*words: Word) -> Run:
    """Runs a command to its end. Without GNU time, the peak memory is at least this interpreter's."""
    with (
        tempfile.TemporaryFile("w+") as out,
        tempfile.TemporaryFile("w+") as err,
        tempfile.NamedTemporaryFile() as peak,
    ):
        timer = shutil.which("time") if sys.platform == "linux" else None
        command = ([timer, "-f", "%M", "-o", peak.name] if timer else []) + [str(word) for word in words]
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=out, stderr=err, env=os.environ | ONE_THREAD)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode != 0:
            raise RuntimeError(f"{' '.join(command)} failed: {err.read()}")
        kibibytes = int(peak.read()) if timer else usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return Run(seconds, usage.ru_utime + usage.ru_stime, kibibytes * 1024 / 1e6, out.read(), err.read())


def cachescape(flags: str, *more: Word, threads: int = 1) -> Run:
    return measure(RELEASE / "cachescape", *flags.split(), *more, "--format", "json", "--threads", threads)


def require_modules(*modules: str) -> None:
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise MissingPeerError(module)


def towers() -> Path:
    if "CACHESCAPE_TOWERS" not in os.environ:
        raise MissingPeerError("the folder of tower files, CACHESCAPE_TOWERS,")
    return Path(os.environ["CACHESCAPE_TOWERS"])


def peer(script: str, *arguments: Word) -> Any:
    """A Python peer's answer. It times itself, so its start-up and imports do not count against it."""
    return measure(sys.executable, PEERS / script, *arguments).json()


def median_of(pair: Callable[[], float], pairs: int = PAIRS) -> float:
    return statistics.median(pair() for _ in range(pairs))


def show(name: str, value: float, unit: str, *, at_least: float | None = None, at_most: float | None = None) -> None:
    verdict = ""
    if at_least is not None:
        verdict = f"(goal at least {at_least:g}: {'met' if value >= at_least else 'MISSED'})"
    if at_most is not None:
        verdict = f"(goal at most {at_most:g}: {'met' if value <= at_most else 'MISSED'})"
    print(f"{name:<72} {value:>10.{0 if value >= 100 else 2}f} {unit:<3} {verdict}", flush=True)


def check_agreement(name: str, pairs: Iterable[tuple[float, float, float]]) -> None:
    """Each pair of answers comes with the difference that is allowed."""
    for ours, theirs, allowed in pairs:
        if not abs(ours - theirs) <= allowed:
            raise AssertionError(f"{name}: cachescape has {ours} and the peer {theirs}, more than {allowed} apart")


def generated_sites(folder: Path, process: str, count: int) -> tuple[Path, int]:
    """A file of about `count` sites at 20 per km2 in a square, and the side of that square in metres."""
    side = round(1000 * (count / 20) ** 0.5)
    path = folder / f"{process.split(':')[0]}-{count}.csv"
    cachescape(f"generate --process {process} --density 20 --window 0,0,{side},{side} --out", path)
    return path, side
