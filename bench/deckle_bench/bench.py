"""What every part works with, on one database."""

from contextlib import AbstractContextManager
from dataclasses import dataclass

from .dataset import Dataset
from .deckle import Server, Site
from .load import Driver, Timing
from .meter import Reading
from .options import Options
from .results import Figure, Rate, Results
from .sites import Sites


@dataclass(frozen=True)
class Bench:
    options: Options
    dataset: Dataset
    large_dataset: Dataset
    sites: Sites
    driver: Driver
    results: Results

    @property
    def database(self) -> str:
        return self.sites.database.label

    @property
    def timing(self) -> Timing:
        return Timing(self.options.warmup, self.options.seconds)

    def serve(self, site: Site, *, cache: bool = True) -> AbstractContextManager[Server]:
        return self.sites.deckle.serve(site, {} if cache else {"cache.response_bytes": "0"})

    def measure(self, server: Server, dataset: Dataset, scenario: str, workload: str) -> Reading:
        reading = self.driver.measure(server, dataset, workload, self.timing)
        self.add_rate(dataset, scenario, workload, reading)
        return reading

    def add_rate(self, dataset: Dataset, scenario: str, workload: str, reading: Reading) -> None:
        self.results.add_rate(Rate("Deckle", self.database, scenario, workload, dataset.size, reading))

    def add_figure(
        self, name: str, value: float, unit: str, *, at_most: float | None = None, at_least: float | None = None
    ) -> None:
        self.results.add_figure(Figure(name, self.database, value, unit, at_most, at_least))
