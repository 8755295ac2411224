"""A line on a terminal that shows that long work is going on."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_INTERVAL = 1.0


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yields a function that names the present stage. Work of under a second shows nothing."""
    stages, done, started = ["Starting"], threading.Event(), time.monotonic()

    def show() -> None:
        width = 0
        while not done.wait(_INTERVAL):
            line = f"{stages[0]} ({time.monotonic() - started:.0f} s)".ljust(width)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
            width = len(line)
        print(f"\r{'':{width}}\r" * bool(width), end="", file=sys.stderr, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield lambda stage: stages.__setitem__(0, stage)
    finally:
        done.set()
        if thread.is_alive():
            thread.join()
