"""The program under test."""

import json
import os
import re
import secrets
import subprocess
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import HOME, HOST, BenchError, process
from .client import Client
from .meter import Watched

_START_SECONDS = 120


@dataclass(frozen=True)
class Site:
    folder: Path
    database_url: str | None
    database_pid: int | None

    @property
    def token_file(self) -> Path:
        """Holds an API token that may publish anywhere. It is written last, so it also marks a finished load."""
        return self.folder / "benchmark-token"


@dataclass(frozen=True)
class Server:
    port: int
    token: str
    watched: Watched

    def url(self, route: str = "/graphql") -> str:
        return f"http://{HOST}:{self.port}{route}"

    def visitor(self) -> Client:
        return Client(self.port, None)

    def editor(self) -> Client:
        return Client(self.port, self.token)


@dataclass(frozen=True)
class Deckle:
    binary: Path
    settings: Mapping[str, str]

    def run(self, site: Site, *arguments: str | Path) -> str:
        return process.output([self.binary, *arguments], cwd=site.folder, env=self._variables(site, {}))

    @contextmanager
    def start(self, site: Site, settings: Mapping[str, str], *arguments: str | Path) -> Iterator[process.Child]:
        variables = self._variables(site, settings)
        # Emptied and then appended to, since two servers may share it.
        _log(site).write_text("")
        with (
            _log(site).open("a") as log,
            process.started(
                [self.binary, *arguments], cwd=site.folder, env=variables, stdout=subprocess.PIPE, stderr=log
            ) as child,
        ):
            yield child

    @contextmanager
    def serve(self, site: Site, settings: Mapping[str, str]) -> Iterator[Server]:
        with self.start(site, settings, "serve", "--listen", f"{HOST}:0") as child:
            patience = threading.Timer(_START_SECONDS, child.kill)
            patience.start()
            try:
                addresses = (re.search(r"listening on http://.*:(\d+)", line) for line in child.stdout or ())
                address = next(filter(None, addresses), None)
            finally:
                patience.cancel()
            if not address:
                raise failure(site, "serve")
            yield Server(int(address[1]), site.token_file.read_text(), Watched(child.pid, site.database_pid))

    def _variables(self, site: Site, settings: Mapping[str, str]) -> dict[str, str]:
        # The peers log no requests either.
        chosen = {"log.level": "warn", "admin_password": secrets.token_hex(), **self.settings, **settings}
        chosen |= {"data": str(site.folder), "database_url": site.database_url or ""}
        # The user's own variables might name a real site.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("DECKLE_", "PG"))}
        return inherited | {"DECKLE_" + key.upper().replace(".", "_"): value for key, value in chosen.items()}


def failure(site: Site, command: str) -> BenchError:
    return BenchError(f"`deckle {command}` failed:\n{process.tail(_log(site).read_text())}")


def build() -> Path:
    process.say("Building a release")
    command = ["cargo", "build", "--release", "--locked", "--bin", "deckle", "--message-format=json-render-diagnostics"]
    messages = map(json.loads, process.output(command, cwd=HOME.parent, stderr=None).splitlines())
    return [Path(message["executable"]) for message in messages if message.get("executable")][-1]


def _log(site: Site) -> Path:
    return site.folder / "deckle.log"
