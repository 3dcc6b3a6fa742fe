"""The warnings, the notes and the progress of one call."""

import inspect
import os
import sys
import time
import warnings

PATIENCE_SECONDS = 0.5
BAR_WIDTH = 30


class CachescapeWarning(UserWarning):
    """A reason not to take a result at face value."""


def _callers_level() -> int:
    """The `stacklevel` at which the caller of this function blames the user's own line."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        frame, level = frame.f_back, level + 1
    return level


def _is_watched() -> bool:
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


class Watcher:
    """The native code calls `hear` and `advance` on the caller's thread."""

    def __init__(self, threads: int | None, quiet: bool) -> None:
        self.threads = threads
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._quiet = quiet
        self._started = time.monotonic()
        self._line = ""

    def __enter__(self) -> "Watcher":
        return self

    def __exit__(self, *_: object) -> None:
        self._show("")

    def hear(self, is_warning: bool, text: str) -> None:
        (self.warnings if is_warning else self.notes).append(text)
        if is_warning:
            self._show("")
            warnings.warn(text, CachescapeWarning, stacklevel=_callers_level())

    def advance(self, share: float) -> None:
        seconds = time.monotonic() - self._started
        if seconds >= PATIENCE_SECONDS and not self._quiet and _is_watched():
            bar = "#" * round(BAR_WIDTH * share)
            self._show(f"[{bar:<{BAR_WIDTH}}] {share:4.0%} {seconds:.0f} s")

    def _show(self, line: str) -> None:
        if line != self._line:
            sys.stderr.write(f"\r{line:<{len(self._line)}}" + ("" if line else "\r"))
            sys.stderr.flush()
            self._line = line


class Repeater(Watcher):
    """For work that is done again, whose warnings the user has had."""

    def hear(self, is_warning: bool, text: str) -> None:
        pass
