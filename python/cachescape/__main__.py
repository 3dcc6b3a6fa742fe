"""The `cachescape` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Ctrl-C ends the process, as it ends the native binary. Files are written atomically.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["cachescape", *sys.argv[1:]], [sys.executable, "-m", "cachescape"]))


if __name__ == "__main__":
    main()
