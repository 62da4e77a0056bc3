"""Shows how far some work has come."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, int, int], object]

# Unless it is asked for, a bar waits so many seconds, so that short work prints nothing.
DELAY = 1.0
WIDTH = 24


@contextmanager
def listener(progress: bool | Listener | None) -> Iterator[Listener]:
    """The user's own function, or else a bar on standard error if that is wanted."""
    if callable(progress):
        yield progress
        return
    stream, start, drawn = sys.stderr, time.monotonic(), 0
    is_watched = "ipykernel" in sys.modules or (hasattr(stream, "isatty") and stream.isatty())

    def draw(task: str, done: int, total: int) -> None:
        nonlocal drawn
        seconds = time.monotonic() - start
        if stream and (progress or (progress is None and is_watched and seconds >= DELAY)):
            bar = "#" * (WIDTH * min(done, total) // max(total, 1))
            line = f"{seconds:3.0f}s [{bar:<{WIDTH}}] {done}/{total} {task}"
            print(f"\r{line:<{drawn}}", end="", file=stream, flush=True)
            drawn = len(line)

    try:
        yield draw
    finally:
        if drawn:
            print(f"\r{'':<{drawn}}\r", end="", file=stream, flush=True)
