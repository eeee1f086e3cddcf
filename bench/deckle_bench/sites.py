"""Loads a dataset through Deckle's own commands, and keeps the result for later runs."""

import json
import os
import shutil
import subprocess
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import process, procfs
from .databases import Database
from .dataset import Dataset
from .deckle import Deckle, Site, failure

_COPY = "scratch"
_NEW_TOKEN = 'token: createApiToken(input: {name: "Benchmark", section: "/", permission: PUBLISH}) { token }'


@dataclass(frozen=True)
class ImportCost:
    seconds: float
    peak_mb: float


@dataclass(frozen=True)
class Sites:
    deckle: Deckle
    database: Database
    work: Path

    def original(self, dataset: Dataset) -> Site:
        """For reading only."""
        site = self._site(dataset.name)
        if not site.token_file.exists():
            self.load(dataset)
        self._preload(site)
        return site

    def copy(self, dataset: Dataset) -> Site:
        """For writing, so that no run starts from the revisions of an earlier one."""
        original, copy = self.original(dataset), self._site(_COPY)
        shutil.rmtree(copy.folder, ignore_errors=True)
        shutil.copytree(original.folder, copy.folder)
        self.database.create(_COPY, copy_of=dataset.name)
        os.sync()
        self._preload(copy)
        return copy

    def _preload(self, site: Site) -> None:
        """Brings its files into the system's cache, so that no figure depends on what that happened to hold."""
        for file in [*site.folder.glob("*.sqlite"), *self.database.files(site.folder.name)]:
            with suppress(FileNotFoundError), file.open("rb") as stored:
                while stored.read(1 << 20):
                    pass

    def load(self, dataset: Dataset) -> ImportCost:
        site = self._site(dataset.name)
        shutil.rmtree(site.folder, ignore_errors=True)
        site.folder.mkdir(parents=True)
        self.database.create(dataset.name)
        users = _sheet(site.folder / "users.jsonl", map(_user_row, dataset.records("author")))
        pages = _sheet(site.folder / "pages.jsonl", map(_page_row, dataset.records("page")))

        process.say(f"Importing {dataset.size:,} pages on {self.database.label}")
        self.deckle.run(site, "import", users)
        token = self._add_sections_and_token(site, dataset)
        os.sync()
        cost = self._import(site, pages)
        pages.unlink()
        self.database.settle(dataset.name)
        site.token_file.write_text(token)
        os.sync()
        return cost

    def _site(self, name: str) -> Site:
        return Site(self.work / self.database.label.lower() / name, self.database.url(name), self.database.pid)

    def _add_sections_and_token(self, site: Site, dataset: Dataset) -> str:
        sections = [
            f's{index}: saveSection(path: "/{name}", input: {{title: {json.dumps(title)}}}) {{ id }}'
            for index, (name, title) in enumerate(dataset.section_titles.items())
        ]
        document = site.folder / "setup.graphql"
        document.write_text("\n".join(["mutation {", *sections, _NEW_TOKEN, "}"]))
        return str(json.loads(self.deckle.run(site, "query", document))["data"]["token"]["token"])

    def _import(self, site: Site, pages: Path) -> ImportCost:
        began, peak = time.monotonic(), 0.0
        with self.deckle.start(site, {}, "import", pages) as child:
            # The peak that `wait4` reports would include this process's own, from before the child's exec.
            while child.returncode is None:
                peak = max(peak, procfs.peak_mb(child.pid))
                with suppress(subprocess.TimeoutExpired):
                    child.wait(0.02)
        if child.returncode != 0:
            raise failure(site, "import")
        return ImportCost(time.monotonic() - began, peak)


def _sheet(file: Path, rows: Iterable[dict[str, Any]]) -> Path:
    with file.open("w") as out:
        for row in rows:
            print(json.dumps(row), file=out)
    return file


def _user_row(author: dict[str, Any]) -> dict[str, Any]:
    return {"login": f"author-{author['id']}", "name": author["name"]}


def _page_row(page: dict[str, Any]) -> dict[str, Any]:
    same = {key: page[key] for key in ("path", "title", "publishedAt", "body")}
    return same | {"description": page["summary"], "author": f"author-{page['author']}"}
