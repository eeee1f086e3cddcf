"""A loaded server to point a profiler at."""

import shlex
import signal
from contextlib import suppress

from . import workloads
from .bench import Bench


def serve(bench: Bench) -> None:
    with bench.serve(bench.sites.copy(bench.dataset)) as server:
        print(f"Deckle is process {server.watched.server}, at {server.url()}, on {bench.database}.")
        for workload in bench.options.workloads:
            requests = workloads.requests(workload, bench.dataset)
            command = bench.driver.own_command(server, requests, bench.options.seconds, seed=1)
            print(f"\n# {workload}\n{shlex.join(command)}")
        print("\nCtrl-C stops it.", flush=True)
        with suppress(KeyboardInterrupt):
            signal.pause()
