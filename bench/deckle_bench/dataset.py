"""A file of sections, authors and pages, in the form that every system is loaded from."""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from . import generator, process


@dataclass(frozen=True)
class Page:
    path: str
    title: str
    summary: str
    # Whole bodies would take hundreds of megabytes.
    body_end: str
    published_at: str
    section: str
    author: str


class Dataset:
    def __init__(self, work: Path, peers: Path | None, size: int) -> None:
        self.size = size
        self.name = f"{'peers' if peers else 'own'}_{size}"
        self._file = work / "datasets" / f"{self.name}.jsonl"
        self._peers = peers

    @property
    def file(self) -> Path:
        """Made at its first use, and kept."""
        if not self._file.exists():
            process.say(f"Making up {self.size:,} pages")
            self._file.parent.mkdir(exist_ok=True)
            partial = self._file.with_suffix(".partial")
            if self._peers:
                script = self._peers / "dataset.py"
                process.output([sys.executable, script, "--pages", str(self.size), "--out", partial])
            else:
                with partial.open("w") as out:
                    generator.write(out, self.size)
            partial.rename(self._file)
        return self._file

    def records(self, kind: str) -> Iterator[dict[str, Any]]:
        with self.file.open() as lines:
            for record in map(json.loads, lines):
                if record["type"] == kind:
                    yield record
                elif record["type"] == "page":
                    return  # The pages come last.

    @cached_property
    def section_titles(self) -> dict[str, str]:
        return {record["name"]: record["title"] for record in self.records("section")}

    @cached_property
    def pages(self) -> list[Page]:
        sections, authors = ({it["id"]: it["name"] for it in self.records(kind)} for kind in ("section", "author"))
        return [
            Page(
                path=record["path"],
                title=record["title"],
                summary=record["summary"],
                body_end=record["body"][-80:],
                published_at=record["publishedAt"],
                section=sections[record["section"]],
                author=authors[record["author"]],
            )
            for record in self.records("page")
        ]

    @cached_property
    def pages_by_word(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for record in self.records("page"):
            counts.update(set(re.findall(r"\w{3,}", f"{record['title']} {record['summary']} {record['body']}")))
        return counts
