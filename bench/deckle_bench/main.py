"""A run, from its options to its report."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import BenchError, databases, deckle, machine, parts, peers, process, profiling, report
from .bench import Bench
from .dataset import Dataset
from .load import Driver
from .options import Options, parse
from .results import Results
from .sites import Sites


def main() -> int:
    """A missed target is a result. Only a measurement that could not be made, or a wrong answer, is a failure."""
    options = parse()
    process.unwind_on_signals()
    try:
        machine.check(options)
        binary = options.binary or deckle.build()
        with machine.work_folder(options.work) as work:
            results = Results(machine.describe(options, binary, work))
            if options.serve:
                with _bench(options, binary, work, options.databases[0], results) as bench:
                    profiling.serve(bench)
            else:
                _measure_and_report(options, binary, work, results)
    except (BenchError, OSError) as error:
        process.say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 1 if results.failures else 0


def _measure_and_report(options: Options, binary: Path, work: Path, results: Results) -> None:
    try:
        for peer in peers.wanted(options):
            with results.attempt(peer.title()):
                peers.measure(peer, options, work, results)
        for kind in options.databases:
            with results.attempt(f"Deckle on {kind}"), _bench(options, binary, work, kind, results) as bench:
                for name in options.parts:
                    with results.attempt(f"{bench.database}: {name}"):
                        parts.BY_NAME[name](bench)
    except BaseException:
        results.failures.append("The run was cut short")
        raise
    finally:
        print(report.as_markdown(results))
        if options.json:
            options.json.write_text(report.as_json(results))


@contextmanager
def _bench(options: Options, binary: Path, work: Path, kind: str, results: Results) -> Iterator[Bench]:
    small, large = (Dataset(work, options.peers, size) for size in (options.pages, options.large_pages))
    with databases.opened(kind, work) as database:
        sites = Sites(deckle.Deckle(binary, dict(options.settings)), database, work)
        yield Bench(options, small, large, sites, Driver(options.peers, work), results)
