"""The `sandflux` command."""

import json
import signal
import sys

from . import _native


def main() -> int:
    # Ctrl-C ends the process, as it does the program's own. A checkpoint lets the work go on.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    program = [sys.executable, "-P", "-m", "sandflux"]
    files = [_native.os_string(path) for path in (_native.FILE, _native.PLUGINS)]
    words = [[_native.os_string(word) for word in line] for line in (program, sys.argv[1:])]
    return int(_native.library.sandflux_main(json.dumps(files + words).encode()))


if __name__ == "__main__":
    sys.exit(main())
