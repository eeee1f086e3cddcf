"""The requests of each workload, and what a right answer to each holds."""

import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from . import HOME, BenchError
from .dataset import Dataset, Page

# The pages in an answer.
WORKLOADS = {"page": 1, "list": 20, "search": 10, "update": 1}
QUERIES = HOME / "queries.toml"
# The load puts a new number here each time, since a save that changes nothing costs nothing.
SERIAL = "@SERIAL@"

_SPECS = tomllib.loads(QUERIES.read_text())


@dataclass(frozen=True)
class Request:
    workload: str
    body: str
    # None where the ranking chooses them.
    paths: list[str] | None
    texts: list[str]

    def check(self, answer: str) -> None:
        paths = re.findall(r'"path": ?"(.*?)"', answer)
        has_pages = len(paths) == WORKLOADS[self.workload] and self.paths in (None, paths)
        if not has_pages or not all(text in answer for text in self.texts):
            raise BenchError(f"{self.body}\nwas answered wrongly:\n{answer[:1000]}")


def requests(workload: str, dataset: Dataset) -> list[Request]:
    found = list({"page": _pages, "list": _lists, "search": _searches, "update": _updates}[workload](dataset))
    if not found:
        raise BenchError(f"{dataset.size} pages are too few for the workload `{workload}`")
    return found


def body(workload: str, **values: str) -> str:
    """Spaced as the peers' driver spaces it, or warming the cache would warm other keys."""
    spec = _SPECS[workload]
    variables = {name: pattern.format_map(values) for name, pattern in spec["variables"].items()}
    return json.dumps({"query": re.sub(r"\s+", " ", spec["query"]).strip(), "variables": variables})


def _shown(page: Page) -> list[str]:
    return [page.title, page.summary, json.dumps(page.author)]


def _pages(dataset: Dataset) -> Iterator[Request]:
    for page in dataset.pages:
        texts = [*_shown(page), page.body_end, json.dumps(dataset.section_titles[page.section])]
        yield Request("page", body("page", path=page.path), [page.path], texts)


def _lists(dataset: Dataset) -> Iterator[Request]:
    sections: dict[str, list[Page]] = defaultdict(list)
    for page in dataset.pages:
        sections[page.section].append(page)
    for section, pages in sections.items():
        if len(pages) >= WORKLOADS["list"]:
            newest = sorted(pages, key=lambda page: page.published_at, reverse=True)[: WORKLOADS["list"]]
            texts = [text for page in newest for text in _shown(page)]
            yield Request("list", body("list", section=section), [page.path for page in newest], texts)


def _searches(dataset: Dataset) -> Iterator[Request]:
    """Words that fill an answer, but are not so common that nobody would look for them."""
    fewest = WORKLOADS["search"]
    most = max(fewest, dataset.size * 0.05)
    for word, pages in sorted(dataset.pages_by_word.items()):
        if fewest <= pages <= most:
            yield Request("search", body("search", word=word), None, [])


def _updates(dataset: Dataset) -> Iterator[Request]:
    # The summary keeps its text, so that reads can still be checked afterwards.
    for page in dataset.pages:
        summary = f"{page.summary} {SERIAL}"
        yield Request("update", body("update", path=page.path, summary=summary), [page.path], [summary])
