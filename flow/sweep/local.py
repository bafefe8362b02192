"""Worker processes on this machine.

The standard library's pool would not do: one crash fails all its jobs, a job cannot be sent to a chosen
process, and its processes outlive a parent that is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Self

from .dispatch import WorkerLost

_ATTEMPTS = 2
_SECONDS_TO_END = 3


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalWorkers:
    """A context manager. A process that dies is replaced, and its job is tried once more."""

    def __init__(self, count: int) -> None:
        self._processes = [_started() for _ in range(count)]
        self._threads = ThreadPoolExecutor(count)
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes:
            process.terminate()
        for process in self._processes:
            _end(process)
        self._threads.shutdown()

    def slots(self) -> range:
        return range(len(self._processes))

    def submit(self, slot: int, work: Callable[[], Any]) -> Future[Any]:
        return self._threads.submit(self._run, slot, pickle.dumps(work))

    def result(self, future: Future[Any]) -> Any:
        return future.result()

    def _run(self, slot: int, work: bytes) -> Any:
        for _ in range(_ATTEMPTS):
            process = self._processes[slot]
            assert process.stdin is not None
            assert process.stdout is not None
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                process.stdin.write(work)
                process.stdin.flush()
                return pickle.load(process.stdout)
            with self._lock:
                if self._closed:
                    return None
                _end(process)
                self._processes[slot] = _started()
        raise WorkerLost(
            f"its process died twice (status {process.returncode}); if memory ran out, try fewer --jobs"
        )


def _started() -> subprocess.Popen[bytes]:
    # In a session of its own it is spared Ctrl-C, which is for the sweep to act on.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)


def _end(process: subprocess.Popen[bytes]) -> None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(_SECONDS_TO_END)
    with suppress(BrokenPipeError), process:  # which closes its pipes
        process.kill()
