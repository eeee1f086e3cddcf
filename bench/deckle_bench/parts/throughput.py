"""The workloads that are compared with the peers'."""

from .. import load
from ..bench import Bench
from ..writer import WRITES_A_SECOND, Writer


def cached(bench: Bench) -> None:
    for workload in bench.options.chosen("page", "list"):
        with bench.serve(bench.sites.original(bench.dataset)) as server:
            load.warm(server, bench.dataset, workload)
            bench.measure(server, bench.dataset, "cached", workload)


def mixed(bench: Bench) -> None:
    for workload in bench.options.chosen("page", "list"):
        with bench.serve(bench.sites.copy(bench.dataset)) as server:
            load.warm(server, bench.dataset, workload)
            with Writer(server, bench.dataset) as writer:
                bench.measure(server, bench.dataset, "mixed", workload)
        # A server that starved its writer would have had an easier test.
        name = f"Writes beside the {workload} reads"
        bench.add_figure(name, writer.achieved_rate, " a second", at_least=0.95 * WRITES_A_SECOND)


def uncached(bench: Bench) -> None:
    for workload in bench.options.chosen("page", "list", "search"):
        with bench.serve(bench.sites.original(bench.dataset), cache=False) as server:
            bench.measure(server, bench.dataset, "uncached", workload)


def update(bench: Bench) -> None:
    for workload in bench.options.chosen("update"):
        with bench.serve(bench.sites.copy(bench.dataset)) as server:
            bench.measure(server, bench.dataset, "cached", workload)
