"""Long work, done one piece at a time in the background while the page asks how far it has got."""

import logging
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal

from seedvision.core.errors import InputError
from seedvision.core.text import Text
from seedvision.web.refusal import RefusalError, explain

Progress = Callable[[int, int | None], None]
Work = Callable[[Progress], dict[str, Any]]
State = Literal["queued", "running", "done", "failed", "cancelled"]

_log = logging.getLogger(__name__)


class _Cancelled(BaseException):
    """Unwinds the work as Ctrl-C would, past any handler of ordinary errors."""


class Job:
    def __init__(self, work: Work) -> None:
        self.id = secrets.token_hex(8)
        self._work = work
        self.state: State = "queued"
        self.done = 0
        self.total: int | None = None
        self.result: dict[str, Any] | None = None
        self.error: Text | None = None
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        """Stop at the work's next report of progress."""
        self._cancelled.set()

    def run(self) -> None:
        try:
            self._progress(0, None)
            self.state = "running"
            self.result = self._work(self._progress)
            self.state = "done"
        except _Cancelled:
            self.state = "cancelled"
        except Exception as error:
            if not isinstance(error, InputError | OSError):
                _log.exception("A job failed")
            self.error = explain(error)
            self.state = "failed"

    def _progress(self, done: int, total: int | None) -> None:
        if self._cancelled.is_set():
            raise _Cancelled
        self.done, self.total = done, total


class Jobs:
    def __init__(self) -> None:
        # One at a time: a measurement already uses every core, and two would double the memory.
        self._worker = ThreadPoolExecutor(max_workers=1, thread_name_prefix="seedvision-job")
        self._jobs: dict[str, Job] = {}

    def submit(self, work: Work) -> Job:
        job = Job(work)
        self._jobs[job.id] = job
        self._worker.submit(job.run)
        return job

    def get(self, job_id: str) -> Job:
        if job_id not in self._jobs:
            raise RefusalError(
                404,
                "This task is unknown: seedvision may have been restarted. If its result is not under Runs, do it again.",
                "找不到该任务，seedvision 可能已重新启动。如“测量记录”中没有其结果，请重新开始。",
            )
        return self._jobs[job_id]

    def close(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()
        self._worker.shutdown()
