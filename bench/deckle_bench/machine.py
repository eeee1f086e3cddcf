"""What a run needs of the machine, and what its figures should say about it."""

import fcntl
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import BenchError, databases, peers, process, procfs, targets
from .load import CONNECTIONS
from .options import Options

_PEERS_NEED = ("npm", "g++", "make", "curl", "pgrep", "pg_config", "psql")


def check(options: Options) -> None:
    """Names all that is missing, before anything slow is begun."""
    if sys.platform != "linux":
        raise BenchError("the benchmark reads /proc, so it needs Linux")
    missing = []
    if not shutil.which("wrk"):
        missing.append("wrk, which makes the load (on Debian: apt install wrk)")
    if options.binary is None and not shutil.which("cargo"):
        missing.append("cargo, to build Deckle; or give --binary")
    if options.binary and not (options.binary.is_file() and os.access(options.binary, os.X_OK)):
        missing.append(f"a program at {options.binary}")
    if ("postgres" in options.databases or peers.wanted(options)) and not databases.postgres_programs():
        missing.append(
            "PostgreSQL's initdb, postgres and psql (on Debian: apt install postgresql); "
            "or give --databases sqlite --no-peers"
        )
    if peers.wanted(options):
        missing += [f"{name}, for the peers; or give --no-peers" for name in _PEERS_NEED if not shutil.which(name)]
    if options.json and not options.json.parent.is_dir():
        missing.append(f"the folder {options.json.parent}, for --json")
    if missing:
        raise BenchError("these are missing:\n" + "\n".join(f"- {line}" for line in missing))


@contextmanager
def work_folder(given: Path | None) -> Iterator[Path]:
    if given is None:
        with tempfile.TemporaryDirectory(prefix="deckle-bench-") as temporary:
            yield Path(temporary).resolve()
        return
    given.mkdir(parents=True, exist_ok=True)
    with (given / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BenchError(f"another run is using {given}") from None
        yield given


def describe(options: Options, binary: Path, work: Path) -> dict[str, str]:
    cores, disk = len(os.sched_getaffinity(0)), procfs.file_system(work)
    setup = {
        "Version": process.output([binary, "--version"]).strip(),
        "Machine": f"{cores} cores of {procfs.processor()}, shared by the server, its database and wrk",
        "Load average at the start": f"{os.getloadavg()[0]:.2f}",
        "File system": disk + (", so no commit is durable: give --work on a disk" if disk == "tmpfs" else ""),
        "Pages": f"{options.pages:,}",
        "Load": f"{CONNECTIONS} connections for {options.seconds} s, after {options.warmup} s of warm-up",
        "Dataset and driver": "the peers'" if options.peers else "the benchmark's own, and no peers are run",
    }
    if peers.wanted(options):
        setup["Load"] += (
            f"; the peers warm up for at least {peers.LEAST_WARMUP_SECONDS} s,"
            f" and search for at least {peers.LEAST_SEARCH_SECONDS} s"
        )
    if options.pages != targets.PAGES:
        setup["Pages"] += f", although the targets are for {targets.PAGES:,}"
    if options.settings:
        setup["Settings"] = ", ".join(f"`{key}={value}`" for key, value in options.settings)
    return setup
