"""Makes up a site, for where the peers' folder is absent. It has the shape of theirs, but other words."""

import json
import random
from datetime import UTC, datetime, timedelta
from itertools import accumulate
from typing import TextIO

_AUTHORS = 50
_SECTIONS = 50
_WORDS = 20_000
_CHAPTERS = 8
_FIRST_DATE = datetime(2015, 1, 1, tzinfo=UTC)


class _Prose:
    """Six-letter words, of which the nth is used 1/n as often as the first, as in real text."""

    def __init__(self, chance: random.Random) -> None:
        known: dict[str, None] = {}
        while len(known) < _WORDS:
            known["".join(chance.choice(letters) for letters in ("bcdfghjklmnprstvw", "aou") * 3)] = None
        self._chance = chance
        self._words = list(known)
        self._odds = list(accumulate(1 / (index + 1) for index in range(_WORDS)))

    def phrase(self, length: int) -> str:
        return " ".join(self._chance.choices(self._words, cum_weights=self._odds, k=length))

    def chapter(self) -> str:
        return "<h2>" + self.phrase(4) + "</h2><p>" + self.phrase(66) + "</p>"


def write(out: TextIO, pages: int) -> None:
    def emit(kind: str, number: int, name: str, **rest: object) -> None:
        print(json.dumps({"type": kind, "id": number, "name": name, **rest}), file=out)

    chance = random.Random(0)
    prose = _Prose(chance)
    # A tiny site has fewer sections, so that each still fills a list.
    sections = range(1, max(1, min(_SECTIONS, pages // 40)) + 1)
    authors = range(1, _AUTHORS + 1)
    dates = [_FIRST_DATE + timedelta(minutes=30 * step) for step in range(pages)]
    chance.shuffle(dates)

    for number in sections:
        emit("section", number, f"section-{number}", title=f"Section {number}")
    for number in authors:
        emit("author", number, f"Author {number}")
    for number, date in enumerate(dates, start=1):
        section = chance.choice(sections)
        emit(
            "page",
            number,
            f"page-{number}",
            path=f"/section-{section}/page-{number}",
            section=section,
            author=chance.choice(authors),
            publishedAt=date.strftime("%Y-%m-%dT%H:%M:%SZ"),
            title=prose.phrase(6),
            summary=prose.phrase(24),
            body="".join(prose.chapter() for _ in range(_CHAPTERS)),
        )
