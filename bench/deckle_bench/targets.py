"""How many times as fast as a peer Deckle is meant to be. The other targets stand beside their measurements."""

from collections.abc import Iterator
from dataclasses import dataclass

from .meter import Reading
from .results import Rate, Results

PAGES = 10_000

_TIMES = {
    ("cached", "page"): {"SQLite": 30, "PostgreSQL": 30},
    ("cached", "list"): {"SQLite": 30, "PostgreSQL": 30},
    ("mixed", "page"): {"SQLite": 20, "PostgreSQL": 20},
    ("mixed", "list"): {"SQLite": 20, "PostgreSQL": 20},
    ("uncached", "page"): {"SQLite": 10, "PostgreSQL": 5},
    ("uncached", "list"): {"SQLite": 10, "PostgreSQL": 5},
    ("uncached", "search"): {"SQLite": 500, "PostgreSQL": 300},
    ("cached", "update"): {"SQLite": 6, "PostgreSQL": 4},
}


@dataclass(frozen=True)
class Comparison:
    rate: Rate
    peer: str
    theirs: Reading
    ratio: float
    target: int

    @property
    def is_met(self) -> bool:
        return self.ratio >= self.target


def comparisons(results: Results) -> Iterator[Comparison]:
    for (scenario, workload), targets in _TIMES.items():
        # Of the two, only Directus saves a revision.
        peer = "Directus" if workload == "update" else "Keystone"
        for rate in results.rates:
            theirs = results.find(peer, "PostgreSQL", "uncached", workload, rate.pages)
            if theirs and (rate.system, rate.scenario, rate.workload) == ("Deckle", scenario, workload):
                yield Comparison(rate, peer, theirs, rate.reading.rps / theirs.rps, targets[rate.database])
