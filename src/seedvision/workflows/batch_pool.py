"""The processes of a batch.

They are started as programs of their own. `multiprocessing` would run a user's script again in each on Windows, and
its pools fail every job when one worker dies, as one may on a damaged video or for want of memory.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

from seedvision.core.text import Text
from seedvision.experiments.batch_record import BatchRun
from seedvision.workflows.batch_worker import Order

_WORKER = "seedvision.workflows.batch_worker"
_WAKE_S = 0.2  # On Windows, Ctrl-C does not interrupt a wait.


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def carry_out_all(orders: Sequence[Order], workers: int, finished: Callable[[BatchRun], None]) -> None:
    """`finished` is called in this thread as each ends. However this returns, no worker is left."""
    pool, answers = _Pool(), SimpleQueue[BatchRun]()
    threads = ThreadPoolExecutor(workers)
    try:
        futures = [threads.submit(lambda order: answers.put(pool.carry_out(order)), order) for order in orders]
        while futures:
            with suppress(Empty):
                finished(answers.get(timeout=_WAKE_S))
            while futures and futures[0].done():
                futures.pop(0).result()
    finally:
        pool.stop()
        threads.shutdown(cancel_futures=True)
        pool.close()
        # Runs that ended in the meantime are whole, and need not be done again.
        while not answers.empty():
            if (answer := answers.get()).status != "waiting":
                finished(answer)


class _Pool:
    """A process for each thread that asks, started anew if it dies."""

    def __init__(self) -> None:
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._stopped = threading.Lock(), False

    def carry_out(self, order: Order) -> BatchRun:
        thread = threading.get_ident()
        with self._lock:
            if self._stopped:
                return order.job.run
            process = self._processes[thread] = self._processes.get(thread) or _start()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(order, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                _close(self._processes.pop(thread))
        error = Text(
            f"The process that measured it ended unexpectedly (code {process.returncode}). "
            "If memory ran out, run the batch again with fewer --workers.",
            f"测量进程意外终止（代码 {process.returncode}）。如为内存不足，请减小 --workers 后重新运行。",
        )
        failed = order.job.run.model_copy(update={"status": "failed", "error": error})
        return order.job.run if self._stopped else failed

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            for process in self._processes.values():
                process.kill()

    def close(self) -> None:
        for process in self._processes.values():
            _close(process)


def _start() -> "subprocess.Popen[bytes]":
    # The cores are shared out among the workers, so each has no use for a pool of threads.
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", _WORKER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if os.environ.get("SEEDVISION_TRACEBACK") else subprocess.DEVNULL,
        env=environment,
    )


def _close(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass
    process.wait()
