"""Measures Deckle, beside other CMSs where their folder is at hand."""

from pathlib import Path

HOME = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"


class BenchError(Exception):
    """A failure whose message tells the user all there is to know."""
