"""How soon a server answers, and how much memory it holds."""

import time
from statistics import median

from .. import load, procfs, workloads
from ..bench import Bench

_LAUNCHES = 5


def measure(bench: Bench) -> None:
    site, request = bench.sites.copy(bench.dataset), workloads.requests("page", bench.dataset)[0]
    waits, sizes = [], []
    for _ in range(_LAUNCHES):
        began = time.monotonic()
        with bench.serve(site) as server, server.visitor() as client:
            request.check(client.post(request.body).text)
            waits.append(1000 * (time.monotonic() - began))
            sizes.append(procfs.resident_mb(server.watched.server))
    bench.add_figure(f"From launch to the first page, median of {_LAUNCHES}", median(waits), " ms", at_most=200)
    bench.add_figure("Memory when idle", median(sizes), " MB", at_most=40)

    # One server takes every workload, so that it holds the cache and the search index together.
    brief, loaded = load.Timing(warmup=1, seconds=bench.options.warmup), []
    with bench.serve(site) as server:
        for workload in bench.options.chosen(*workloads.WORKLOADS):
            if workload in ("page", "list"):
                load.warm(server, bench.dataset, workload)
            loaded.append(bench.driver.measure(server, bench.dataset, workload, brief).resident_mb)
    bench.add_figure("Memory after load, the most after any workload", max(loaded), " MB", at_most=150)
