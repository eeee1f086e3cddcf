"""Edits that go on in the background of a measurement."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from . import workloads
from .dataset import Dataset
from .deckle import Server

WRITES_A_SECOND = 10


class Writer:
    """Publishes changes to random pages for as long as its `with` block lasts."""

    def __init__(self, server: Server, dataset: Dataset) -> None:
        self.achieved_rate = 0.0
        self._server = server
        self._requests = workloads.requests("update", dataset)
        self._stop = threading.Event()
        self._thread = ThreadPoolExecutor(1)

    def __enter__(self) -> "Writer":
        self._outcome = self._thread.submit(self._write)
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._stop.set()
        self._thread.shutdown()
        if failure is None:
            self.achieved_rate = self._outcome.result()

    def _write(self) -> float:
        began, count = time.monotonic(), 0
        with self._server.editor() as client:
            # Each is due at a fixed time, so a slow one does not lower the rate.
            while not self._stop.wait(began + count / WRITES_A_SECOND - time.monotonic()):
                client.post(random.choice(self._requests).body.replace(workloads.SERIAL, str(time.time_ns())))
                count += 1
        return count / (time.monotonic() - began)
