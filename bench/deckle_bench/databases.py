"""The databases that Deckle is measured on. Both commit durably, as they do by default."""

import os
import pwd
import shutil
import signal
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from . import HOST, BenchError, process

_PROGRAMS = ("initdb", "postgres", "psql")
_START_SECONDS = 120


class Database(Protocol):
    label: str
    pid: int | None

    def url(self, name: str) -> str | None: ...

    def create(self, name: str, copy_of: str | None = None) -> None:
        """Replaces any database of that name."""

    def settle(self, name: str) -> None:
        """Does now what would otherwise happen in the background of a measurement."""

    def files(self, name: str) -> list[Path]:
        """Those outside the site's data folder."""


class Sqlite:
    """It lives in the site's data folder, and so is made and copied with that."""

    label = "SQLite"
    pid: int | None = None

    def url(self, name: str) -> None:
        return None

    def create(self, name: str, copy_of: str | None = None) -> None:
        pass

    def settle(self, name: str) -> None:
        pass

    def files(self, name: str) -> list[Path]:
        return []


class Postgres:
    label = "PostgreSQL"

    def __init__(self, programs: Path, port: int, pid: int) -> None:
        self.pid: int | None = pid
        self._programs = programs
        self._port = port

    def url(self, name: str) -> str:
        return f"postgres://postgres@{HOST}:{self._port}/{name}"

    def create(self, name: str, copy_of: str | None = None) -> None:
        self._sql(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        self._sql(f"CREATE DATABASE {name} TEMPLATE {copy_of or 'template1'}")
        self._sql("CHECKPOINT")

    def settle(self, name: str) -> None:
        self._sql("VACUUM ANALYZE", name)
        self._sql("CHECKPOINT")

    def files(self, name: str) -> list[Path]:
        folder = "SELECT current_setting('data_directory') || '/base/' || oid FROM pg_database"
        return list(Path(self._sql(f"{folder} WHERE datname = '{name}'").strip()).iterdir())

    def _sql(self, statement: str, name: str = "postgres") -> str:
        flags = ["--no-psqlrc", "--tuples-only", "--command", statement]
        return process.output([self._programs / "psql", *flags, self.url(name)], env=_variables())


@contextmanager
def opened(kind: str, work: Path) -> Iterator[Database]:
    if kind == "sqlite":
        yield Sqlite()
    else:
        with _cluster(work / "cluster") as postgres:
            yield postgres


def postgres_programs() -> Path | None:
    """The folder of the server's programs, which Debian keeps off the PATH."""
    places = [Path(process.output(["pg_config", "--bindir"]).strip())] if shutil.which("pg_config") else []
    if initdb := shutil.which("initdb"):
        places.append(Path(initdb).resolve().parent)
    places += sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    return next((place for place in places if all((place / name).exists() for name in _PROGRAMS)), None)


@contextmanager
def _cluster(folder: Path) -> Iterator[Postgres]:
    """A server of the benchmark's own, set up as the peers' is."""
    programs = postgres_programs()
    assert programs, "checked before the run"
    folder.mkdir(mode=0o700, exist_ok=True)
    how = {"cwd": "/", "env": _variables(), **_account_for(folder)}
    if not (folder / "PG_VERSION").exists():
        flags = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8"]
        process.output([programs / "initdb", *flags, folder], **how)

    port, log = _free_port(), folder.with_suffix(".log")
    settings = [f"--listen_addresses={HOST}", f"--port={port}", "--unix_socket_directories=", "--shared_buffers=512MB"]
    command: process.Command = [programs / "postgres", "-D", folder, *settings]
    with log.open("w") as out, process.started(command, signal.SIGINT, stdout=out, stderr=out, **how) as server:
        deadline = time.monotonic() + _START_SECONDS
        while "ready to accept connections" not in log.read_text():
            if server.poll() is not None or time.monotonic() > deadline:
                raise BenchError(f"PostgreSQL did not start:\n{process.tail(log.read_text())}")
            time.sleep(0.1)
        yield Postgres(programs, port, server.pid)


def _account_for(folder: Path) -> dict[str, Any]:
    """PostgreSQL refuses to run as root, so root hands it and its folder to the user postgres."""
    if os.geteuid() != 0:
        return {}
    try:
        account = pwd.getpwnam("postgres")
    except KeyError:
        raise BenchError("PostgreSQL does not run as root, and there is no user postgres") from None
    os.chown(folder, account.pw_uid, account.pw_gid)
    folder.parent.chmod(folder.parent.stat().st_mode | 0o011)
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def _variables() -> dict[str, str]:
    """Without those that would lead a client to another server."""
    return {name: value for name, value in os.environ.items() if not name.startswith("PG")}


def _free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return int(listener.getsockname()[1])
