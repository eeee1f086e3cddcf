"""What a run has found."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from . import BenchError, process
from .meter import Reading


@dataclass(frozen=True)
class Rate:
    system: str
    database: str
    scenario: str
    workload: str
    pages: int
    reading: Reading


@dataclass(frozen=True)
class Figure:
    name: str
    database: str
    value: float
    unit: str
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool | None:
        if self.at_most is not None:
            return self.value <= self.at_most
        return None if self.at_least is None else self.value >= self.at_least


@dataclass
class Results:
    setup: dict[str, str]
    rates: list[Rate] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def add_rate(self, rate: Rate) -> None:
        process.say(f"  {rate.system} on {rate.database}, {rate.scenario} {rate.workload}: {rate.reading.rps:,.0f}/s")
        self.rates.append(rate)

    def add_figure(self, figure: Figure) -> None:
        process.say(f"  {figure.name}: {figure.value:,.2f}{figure.unit}")
        self.figures.append(figure)

    def find(self, system: str, database: str, scenario: str, workload: str, pages: int) -> Reading | None:
        key = (system, database, scenario, workload, pages)
        found = (it for it in self.rates if (it.system, it.database, it.scenario, it.workload, it.pages) == key)
        return next((rate.reading for rate in found), None)

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """Notes a failure and goes on, so that one part does not cost the figures of the others."""
        process.say(name)
        try:
            yield
        except BenchError as error:
            process.say(f"error: {error}")
            self.failures.append(name)
