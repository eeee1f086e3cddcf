"""How long after one server acknowledges a write another stops giving its cached answer."""

import random
import time
from statistics import median

from .. import BenchError, workloads
from ..bench import Bench
from ..client import Client

_WRITES = 50
_PAUSE_SECONDS = 0.001
_PATIENCE_SECONDS = 10


def measure(bench: Bench) -> None:
    if bench.database != "PostgreSQL":
        return
    # They share the data folder too, and with it the signing key.
    site, chance = bench.sites.copy(bench.dataset), random.Random(0)
    lags, cached = [], 0
    with bench.serve(site) as first, bench.serve(site) as second, first.editor() as editor, second.visitor() as visitor:
        for number, page in enumerate(chance.choices(bench.dataset.pages, k=_WRITES)):
            read, summary = workloads.body("page", path=page.path), f"Edit {number}."
            # A random while, so that writes do not fall in step with the second server's looks at the change log.
            cached += _keep_reading(visitor, read, chance.uniform(0.02, 0.12))
            editor.post(workloads.body("update", path=page.path, summary=summary))
            lags.append(1000 * _wait_for(visitor, read, summary))
    bench.add_figure(f"Until a second server shows a write, median of {_WRITES}", median(lags), " ms")
    bench.add_figure("The longest of those", max(lags), " ms", at_most=100)
    bench.add_figure("Of those, the old answer was cached in", 100 * cached / _WRITES, "%", at_least=100)


def _keep_reading(client: Client, read: str, seconds: float) -> bool:
    """Tells whether the last answer came from the cache."""
    client.post(read)
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        client.post(read)
        time.sleep(_PAUSE_SECONDS)
    return client.post(read).is_cached


def _wait_for(client: Client, read: str, text: str) -> float:
    began = time.monotonic()
    while text not in client.post(read).text:
        if time.monotonic() - began > _PATIENCE_SECONDS:
            raise BenchError(f"the second server still gave the old answer after {_PATIENCE_SECONDS} s")
        time.sleep(_PAUSE_SECONDS)
    return time.monotonic() - began
