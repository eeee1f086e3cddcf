"""The results as Markdown and as JSON."""

import json
from dataclasses import asdict

from . import targets
from .meter import Reading
from .results import Figure, Rate, Results
from .writer import WRITES_A_SECOND

_SCENARIOS = {
    "cached": "cache on",
    "mixed": f"cache on, {WRITES_A_SECOND} writes a second",
    "uncached": "no cache",
    "repeated": "one request repeated",
}
# wrk has one thread, so near a whole core it is what sets the rate.
_CEILING = 0.9

Row = dict[str, str]


def as_markdown(results: Results) -> str:
    blocks = ["\n".join(f"- {name}: {value}" for name, value in results.setup.items())]
    blocks += _table(
        "Against the peers",
        [_comparison_row(it) for it in targets.comparisons(results)],
        "The peers run on PostgreSQL, with no response cache and no writes beside their reads. "
        "CPU is the time of the server and its database for one request.",
    )
    blocks += _table("Other targets", [_figure_row(it) for it in results.figures], "A MB is 1,048,576 bytes.")
    blocks += _table(
        "Every load",
        [_rate_row(it) for it in results.rates],
        "CPU times are for one request. wrk's is its share of one core; where it is bold, wrk was the ceiling. "
        "Memory is the server's, resident at the end.",
    )
    if results.failures:
        blocks += ["## Not finished", "\n".join(f"- {name}" for name in results.failures)]
    return "\n\n".join(blocks)


def as_json(results: Results) -> str:
    document = asdict(results) | {
        "figures": [asdict(it) | {"met": it.is_met} for it in results.figures],
        "comparisons": [asdict(it) | {"met": it.is_met} for it in targets.comparisons(results)],
    }
    return json.dumps(document, indent=2) + "\n"


def _comparison_row(comparison: targets.Comparison) -> Row:
    rate = comparison.rate
    return {
        "Workload": _workload(rate),
        "Deckle on": rate.database,
        "A second": _number(rate.reading.rps),
        "Peer": f"{comparison.peer}, {_number(comparison.theirs.rps)}",
        "Ratio": f"{_number(comparison.ratio)}×",
        "Target": f"{comparison.target}×",
        "Result": _verdict(comparison.is_met),
        "CPU, µs": _number(_cpu(rate.reading)),
        "Peer's CPU, µs": _number(_cpu(comparison.theirs)),
        "wrk's CPU": _share(rate.reading),
    }


def _figure_row(figure: Figure) -> Row:
    bounds = {"at most": figure.at_most, "at least": figure.at_least}
    return {
        "Measure": figure.name,
        "Database": figure.database,
        "Figure": _number(figure.value) + figure.unit,
        "Target": "".join(f"{words} {bound:g}{figure.unit}" for words, bound in bounds.items() if bound is not None),
        "Result": _verdict(figure.is_met),
    }


def _rate_row(rate: Rate) -> Row:
    reading = rate.reading
    return {
        "System": f"{rate.system}, {rate.database}",
        "Workload": _workload(rate),
        "Pages": f"{rate.pages:,}",
        "A second": _number(reading.rps),
        "p50, ms": _number(reading.p50_ms),
        "p99, ms": _number(reading.p99_ms),
        "Server's CPU, µs": _number(reading.server_cpu_us),
        "Database's CPU, µs": "" if reading.database_cpu_us is None else _number(reading.database_cpu_us),
        "wrk's CPU": _share(reading),
        "Memory, MB": _number(reading.resident_mb),
    }


def _table(title: str, rows: list[Row], note: str) -> list[str]:
    if not rows:
        return []
    heading, *lines = ("| " + " | ".join(cells) + " |" for cells in [rows[0], *(row.values() for row in rows)])
    return [f"## {title}", "\n".join([heading, "|---" * len(rows[0]) + "|", *lines]), note]


def _workload(rate: Rate) -> str:
    return "Update" if rate.workload == "update" else f"{rate.workload.capitalize()}, {_SCENARIOS[rate.scenario]}"


def _cpu(reading: Reading) -> float:
    return reading.server_cpu_us + (reading.database_cpu_us or 0)


def _share(reading: Reading) -> str:
    text = f"{reading.wrk_cpu_share:.0%}"
    return f"**{text}**" if reading.wrk_cpu_share >= _CEILING else text


def _verdict(is_met: bool | None) -> str:
    return {True: "met", False: "**missed**", None: ""}[is_met]


def _number(value: float) -> str:
    decimals = 0 if value >= 100 else 1 if value >= 10 else 2
    return f"{value:,.{decimals}f}"
