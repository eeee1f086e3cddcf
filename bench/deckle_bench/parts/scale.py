"""Whether reads slow down as a site grows."""

from ..bench import Bench
from ..dataset import Dataset


def measure(bench: Bench) -> None:
    for workload in bench.options.chosen("page", "list"):
        small, large = (_rate(bench, dataset, workload) for dataset in (bench.dataset, bench.large_dataset))
        name = f"Uncached {workload} rate on {bench.large_dataset.size:,} pages against {bench.dataset.size:,}"
        bench.add_figure(name, large / small, "×", at_least=0.5)


def _rate(bench: Bench, dataset: Dataset, workload: str) -> float:
    if earlier := bench.results.find("Deckle", bench.database, "uncached", workload, dataset.size):
        return earlier.rps
    with bench.serve(bench.sites.original(dataset), cache=False) as server:
        return bench.measure(server, dataset, "uncached", workload).rps
