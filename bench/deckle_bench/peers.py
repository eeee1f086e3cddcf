"""Installs, runs and measures the other CMSs, by the script in their folder."""

import os
from pathlib import Path

from . import meter, process
from .load import Timing
from .options import Options
from .results import Rate, Results

# A peer's search takes seconds under load, and a short run would not count those that are under way at its end.
LEAST_SEARCH_SECONDS = 30
# Node compiles as it runs, so a shorter warm-up would flatter Deckle.
LEAST_WARMUP_SECONDS = 5
# Search is last, since it leaves the database busy.
_WORKLOADS = {"keystone": ("page", "list", "search"), "directus": ("page", "list", "update")}
_NEEDED_BY = {
    "page": {"cached", "mixed", "uncached"},
    "list": {"cached", "mixed", "uncached"},
    "search": {"uncached"},
    "update": {"update"},
}


def wanted(options: Options) -> dict[str, list[str]]:
    """The workloads of each peer that the chosen parts can be compared with."""
    if options.peers is None or options.serve:
        return {}
    plan = {
        peer: [name for name in options.chosen(*_WORKLOADS[peer]) if _NEEDED_BY[name] & set(options.parts)]
        for peer in options.against
    }
    # No target rests on Directus's reads, so they are not worth starting it for.
    if "update" not in plan.get("directus", []):
        plan.pop("directus", None)
    return {peer: names for peer, names in plan.items() if names}


def measure(peer: str, options: Options, work: Path, results: Results) -> None:
    assert options.peers, "no peer is wanted without the folder"
    script, home = options.peers / "peers.sh", work / "peers"
    home.mkdir(exist_ok=True)
    if os.geteuid() == 0:
        # Their PostgreSQL then runs as another user, who must get through.
        work.chmod(work.stat().st_mode | 0o011)
    try:
        _install(script, peer, home, options.pages)
        process.output([script, "start", peer, home])
        watched = meter.Watched(_pid(home / peer / "pid"), _pid(home / "pg" / "postmaster.pid"))
        for workload in wanted(options)[peer]:
            seconds = max(options.seconds, LEAST_SEARCH_SECONDS if workload == "search" else 0)
            timing = Timing(max(options.warmup, LEAST_WARMUP_SECONDS), seconds)
            reading = meter.measure([script, "measure", peer, home, *timing.peer_flags(workload)], watched)
            results.add_rate(Rate(peer.title(), "PostgreSQL", "uncached", workload, options.pages, reading))
    finally:
        process.output([script, "stop", peer, home])


def _install(script: Path, peer: str, home: Path, pages: int) -> None:
    loaded = home / f"{peer}.pages"
    if not loaded.exists() or loaded.read_text() != str(pages):
        process.say(f"Installing {peer.title()}, which takes minutes")
        loaded.unlink(missing_ok=True)
        process.output([script, "install", peer, home], env=os.environ | {"PAGES": str(pages)})
        loaded.write_text(str(pages))
        os.sync()


def _pid(file: Path) -> int:
    return int(file.read_text().split()[0])
