"""The command line."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from . import HOME
from .workloads import WORKLOADS

PARTS = {
    "import": "time and peak memory of `deckle import`, at both sizes; always loads afresh",
    "cached": "page and list, with a warm cache",
    "mixed": "the same, with 10 writes a second going on",
    "uncached": "page, list and search, with the response cache off",
    "update": "a change that saves a revision, publishes and indexes",
    "repeat": "one repeated read against /healthz",
    "footprint": "time to the first answer, and memory when idle and after load",
    "scale": "uncached page and list on the large site against the small one",
    "section": "moving and closing a section that holds every page",
    "follow": "how soon a second server shows a write (PostgreSQL only)",
}
DATABASES = ("sqlite", "postgres")
PEERS = ("keystone", "directus")


@dataclass(frozen=True)
class Options:
    binary: Path | None
    peers: Path | None
    against: list[str]
    work: Path | None
    seconds: int
    warmup: int
    pages: int
    large_pages: int
    databases: list[str]
    parts: list[str]
    workloads: list[str]
    settings: list[tuple[str, str]]
    json: Path | None
    serve: bool

    def chosen(self, *workloads: str) -> list[str]:
        return [name for name in workloads if name in self.workloads]


def parse() -> Options:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Measures Deckle, and prints Markdown tables of its figures against their targets.",
        epilog="parts:\n" + "\n".join(f"  {name:<11}{text}" for name, text in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--binary", type=_path, metavar="PATH", help="the deckle to measure (default: build a release)")
    add("--peers", type=_path, metavar="DIR", help="the peers' folder (default: ../shared/peers, if it is there)")
    add("--no-peers", action="store_true", help="act as if that folder were absent")
    add("--against", nargs="*", choices=PEERS, default=list(PEERS), help="the peers to run; may be empty")
    add("--work", type=_path, metavar="DIR", help="keeps peers and loaded data between runs (default: temporary)")
    add("--seconds", type=_positive, default=10, metavar="N", help="the length of a measurement (default: 10)")
    add("--warmup", type=_positive, default=5, metavar="N", help="seconds of load before it (default: 5)")
    add("--pages", type=_positive, default=10_000, metavar="N", help="the size of the site (default: 10000)")
    add("--large-pages", type=_positive, metavar="N", help="that of the large site (default: ten times as many)")
    add("--databases", nargs="+", choices=DATABASES, default=list(DATABASES), help="default: both")
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART", help="see below (default: all)")
    add("--skip", nargs="+", choices=PARTS, default=[], metavar="PART", help="parts to leave out")
    add("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS), help="default: all")
    add("--set", type=_setting, action="append", default=[], metavar="KEY=VALUE", help="a setting of Deckle's")
    add("--json", type=_path, metavar="FILE", help="also write the figures there")
    add("--serve", action="store_true", help="only run a loaded server on the first database, for profiling")
    given = parser.parse_args()

    peers = given.peers or HOME.parents[1] / "shared" / "peers"
    return Options(
        binary=given.binary,
        peers=peers if (peers / "peers.sh").is_file() and not given.no_peers else None,
        against=given.against,
        work=given.work,
        seconds=given.seconds,
        warmup=given.warmup,
        pages=given.pages,
        large_pages=given.large_pages or 10 * given.pages,
        databases=list(dict.fromkeys(given.databases))[: 1 if given.serve else None],
        parts=[name for name in PARTS if name in given.parts and name not in given.skip],
        workloads=given.workloads,
        settings=given.set,
        json=given.json,
        serve=given.serve,
    )


def _path(text: str) -> Path:
    return Path(text).resolve()


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError("must be a whole number above 0")
    return int(text)


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError("must look like cache.response_bytes=0")
    if key in ("listen", "data", "database_url"):
        raise argparse.ArgumentTypeError(f"the benchmark sets {key} itself")
    return key, value
