"""Producing items in a thread of their own, a bounded number ahead of their reader."""

import queue
import threading
from collections.abc import Generator
from contextlib import closing, suppress
from typing import TypeVar

T = TypeVar("T")


def read_ahead(items: Generator[T, None, None], depth: int) -> Generator[T, None, None]:
    """The same items and the same exception. The thread ends when the reader finishes or walks away."""
    ready: queue.Queue[tuple[T] | BaseException | None] = queue.Queue(depth)
    abandoned = threading.Event()

    def produce() -> None:
        ending: BaseException | None = None
        try:
            with closing(items):
                for item in items:
                    ready.put((item,))
                    if abandoned.is_set():
                        break
        except BaseException as error:
            ending = error
        if not abandoned.is_set():
            ready.put(ending)

    thread = threading.Thread(target=produce, name="seedvision-read-ahead", daemon=True)
    thread.start()
    try:
        while (entry := ready.get()) is not None:
            if isinstance(entry, BaseException):
                raise entry
            yield entry[0]
    finally:
        abandoned.set()
        with suppress(queue.Empty):
            while True:
                ready.get_nowait()
        # At interpreter exit the thread is frozen, and would never be joined.
        if threading.main_thread().is_alive():
            thread.join()
