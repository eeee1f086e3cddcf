"""CPU time over exactly one run of wrk.

The peers' driver checks, warms up and measures in one process, so from outside its measured run cannot be told apart.
Every driver therefore finds `wrk/wrk` first on its PATH, which runs the real one between two readings.
"""

import json
import os
import resource
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from . import HOME, BenchError, process, procfs

_ORDERS = "BENCH_METER"


@dataclass(frozen=True)
class Watched:
    server: int
    database: int | None


@dataclass(frozen=True)
class Reading:
    rps: float
    p50_ms: float
    p99_ms: float
    server_cpu_us: float
    database_cpu_us: float | None
    wrk_cpu_share: float
    resident_mb: float


def measure(command: process.Command, watched: Watched) -> Reading:
    """Runs a driver, and reads the last run of wrk that it made. One wrong answer fails it."""
    with tempfile.TemporaryDirectory() as folder:
        note = Path(folder) / "cpu.json"
        orders = {"wrk": shutil.which("wrk"), "note": str(note), "pids": [watched.server, watched.database]}
        variables = {"PATH": f"{HOME / 'wrk'}{os.pathsep}{os.environ['PATH']}", _ORDERS: json.dumps(orders)}
        printed = process.output(command, env=os.environ | variables)
        cpu = json.loads(note.read_text())
    counts = json.loads(next(line for line in printed.splitlines() if '"rps"' in line))
    if counts["bad"] or not counts["good"]:
        raise BenchError(f"under load, {counts['good']} answers were right and {counts['bad']} wrong or lost")
    server, database = (1e6 * seconds / counts["good"] for seconds in cpu["watched"])
    return Reading(
        rps=counts["rps"],
        p50_ms=counts["p50_ms"],
        p99_ms=counts["p99_ms"],
        server_cpu_us=server,
        database_cpu_us=database if watched.database else None,
        wrk_cpu_share=cpu["wrk_share"],
        resident_mb=procfs.resident_mb(watched.server),
    )


def run_wrk(arguments: list[str]) -> int:
    orders = json.loads(os.environ[_ORDERS])

    def read() -> list[float]:
        return [procfs.cpu_seconds(pid) if pid else 0 for pid in orders["pids"]]

    def own() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before, own_before, began = read(), own(), time.monotonic()
    status = subprocess.call([orders["wrk"], *arguments])
    share = (own() - own_before) / (time.monotonic() - began)
    spent = [end - start for start, end in zip(before, read(), strict=True)]
    Path(orders["note"]).write_text(json.dumps({"watched": spent, "wrk_share": share}))
    return status
