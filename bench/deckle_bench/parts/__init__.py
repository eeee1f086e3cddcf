"""The measurements. Each starts servers of its own, so it gives the same figures when it is run alone."""

from collections.abc import Callable

from ..bench import Bench
from . import follow, footprint, importing, repeat, scale, section, throughput

BY_NAME: dict[str, Callable[[Bench], None]] = {
    "import": importing.measure,
    "cached": throughput.cached,
    "mixed": throughput.mixed,
    "uncached": throughput.uncached,
    "update": throughput.update,
    "repeat": repeat.measure,
    "footprint": footprint.measure,
    "scale": scale.measure,
    "section": section.measure,
    "follow": follow.measure,
}
