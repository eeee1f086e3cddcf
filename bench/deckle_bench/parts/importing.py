"""The cost of `deckle import`, search index included. The other parts read the sites that it leaves."""

from ..bench import Bench

# Ten times the pages may take twelve times as long.
_SLACK = 1.2


def measure(bench: Bench) -> None:
    few, many = bench.dataset.size, bench.large_dataset.size
    small = bench.sites.load(bench.dataset)
    bench.add_figure(f"Importing {few:,} pages", small.seconds, " s", at_most=30)
    bench.add_figure(f"Peak memory of importing {few:,}", small.peak_mb, " MB")
    if many == few:
        return
    large = bench.sites.load(bench.large_dataset)
    bench.add_figure(f"Importing {many:,} pages", large.seconds, " s")
    growth = large.seconds / small.seconds
    bench.add_figure(f"Importing {many:,} against {few:,}", growth, "×", at_most=_SLACK * many / few)
    bench.add_figure(f"Peak memory of importing {many:,}", large.peak_mb, " MB", at_most=500)
