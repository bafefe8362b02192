"""A worker process: pickled work comes from the sweep on standard input, and results go back likewise.

It ends as soon as its input does, so a sweep that is killed leaves no process behind.
"""

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from queue import SimpleQueue
from typing import Any

_SECONDS_TO_TIDY_UP = 2


def serve() -> None:
    results = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no result
    # Unwinding stops a running Yosys or nextpnr, and removes its scratch folder.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    jobs: SimpleQueue[Callable[[], Any]] = SimpleQueue()
    import_module(".steps", __package__)  # slow, so it is done while the sweep has no work for us yet
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    with suppress(SystemExit, BrokenPipeError):
        while True:
            pickle.dump(jobs.get()(), results)
            results.flush()
    os._exit(0)


def _listen(jobs: SimpleQueue[Callable[[], Any]]) -> None:
    try:
        with open(sys.stdin.fileno(), "rb", closefd=False) as orders:
            while True:
                jobs.put(pickle.load(orders))
    finally:
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_SECONDS_TO_TIDY_UP)
        os._exit(1)


if __name__ == "__main__":
    serve()
