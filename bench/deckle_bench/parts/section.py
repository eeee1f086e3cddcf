"""Changes to a section that holds the whole site."""

import time
from statistics import median

from .. import BenchError, workloads
from ..bench import Bench
from ..deckle import Server

_ROUNDS = 3
_MOVE = "mutation ($section: Ref!, $to: String!) { moveSection(section: $section, to: $to) { id } }"
_SET_ACCESS = "mutation ($path: String!, $access: Access) { saveSection(path: $path, input: {access: $access}) { id } }"


def measure(bench: Bench) -> None:
    page, home = bench.dataset.pages[0].path, "/home-0"
    moves, closings = [], []
    with bench.serve(bench.sites.copy(bench.dataset)) as server:
        _timed(server, _SET_ACCESS, path=home, access="PUBLIC")
        for name in bench.dataset.section_titles:
            _timed(server, _MOVE, section=f"/{name}", to=f"{home}/{name}")

        for turn in range(1, _ROUNDS + 1):
            old, home = home, f"/home-{turn}"
            moves.append(_timed(server, _MOVE, section=old, to=home))
            _expect(server, home + page, is_shown=True)
            closings.append(_timed(server, _SET_ACCESS, path=home, access="EDITORS"))
            _expect(server, home + page, is_shown=False)
            _timed(server, _SET_ACCESS, path=home, access="PUBLIC")

    for verb, times in (("Moving", moves), ("Closing", closings)):
        name = f"{verb} a section of {bench.dataset.size:,} pages, median of {_ROUNDS}"
        bench.add_figure(name, median(times), " ms", at_most=1000)


def _timed(server: Server, mutation: str, **variables: str) -> float:
    with server.editor() as client:
        began = time.monotonic()
        client.run(mutation, **variables)
        return 1000 * (time.monotonic() - began)


def _expect(server: Server, path: str, *, is_shown: bool) -> None:
    with server.visitor() as client:
        if (f'"{path}"' in client.post(workloads.body("page", path=path)).text) != is_shown:
            raise BenchError(f"a visitor should {'' if is_shown else 'not '}have been shown {path}")
