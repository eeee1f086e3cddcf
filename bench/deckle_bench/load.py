"""Puts a Deckle server under load: with the peers' driver where there is one, so that all are treated alike."""

import random
import sys
from dataclasses import dataclass
from pathlib import Path

from . import HOME, meter, process, workloads
from .dataset import Dataset
from .deckle import Server

CONNECTIONS = 32
_SAMPLES = 10


@dataclass(frozen=True)
class Timing:
    warmup: int
    seconds: int

    def peer_flags(self, workload: str) -> list[str]:
        flags = {"workloads": workload, "connections": CONNECTIONS, "warmup": self.warmup, "seconds": self.seconds}
        return [f"--{name}={value}" for name, value in flags.items()]


@dataclass(frozen=True)
class Driver:
    peers: Path | None
    work: Path

    def measure(self, server: Server, dataset: Dataset, workload: str, timing: Timing) -> meter.Reading:
        if self.peers:
            target = [f"--url={server.url()}", f"--auth=Bearer {server.token}"]
            files = [f"--queries={workloads.QUERIES}", f"--dataset={dataset.file}"]
            command = [sys.executable, str(self.peers / "measure.py"), *target, *files, *timing.peer_flags(workload)]
            return meter.measure(command, server.watched)

        requests = workloads.requests(workload, dataset)
        _check_some(server, requests)
        meter.measure(self.own_command(server, requests, timing.warmup, seed=1), server.watched)
        _check_some(server, requests)
        return meter.measure(self.own_command(server, requests, timing.seconds, seed=2), server.watched)

    def own_command(self, server: Server, requests: list[workloads.Request], seconds: int, seed: int) -> list[str]:
        workload = requests[0].workload
        bodies = self.work / f"{workload}.requests"
        bodies.write_text("".join(request.body + "\n" for request in requests))
        token = ["--header", f"Authorization: Bearer {server.token}"] if workload == "update" else []
        arguments = [str(bodies), str(workloads.WORKLOADS[workload]), str(seed)]
        return [*_wrk("checked.lua", seconds), *token, server.url(), "--", *arguments]


def repeat(server: Server, route: str, body: str | None, timing: Timing) -> meter.Reading:
    """Sends one request over and over, at the least cost to wrk."""
    target = [server.url(route), *(["--", body] if body else [])]
    process.output([*_wrk("repeated.lua", timing.warmup), *target])
    return meter.measure([*_wrk("repeated.lua", timing.seconds), *target], server.watched)


def warm(server: Server, dataset: Dataset, workload: str) -> None:
    """Asks for everything once. A few seconds of random requests would leave much of it out."""
    with server.visitor() as client:
        for request in workloads.requests(workload, dataset):
            request.check(client.post(request.body).text)


def _check_some(server: Server, requests: list[workloads.Request]) -> None:
    with server.editor() if requests[0].workload == "update" else server.visitor() as client:
        for request in random.choices(requests, k=_SAMPLES):
            request.check(client.post(request.body).text)


def _wrk(script: str, seconds: int) -> list[str]:
    shape = ["--threads=1", f"--connections={CONNECTIONS}", f"--duration={seconds}s", "--timeout=60s"]
    return ["wrk", *shape, f"--script={HOME / 'wrk' / script}", "--header", "Content-Type: application/json"]
