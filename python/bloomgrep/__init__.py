"""Exact search for millions of fixed strings."""

from bloomgrep._native import Matcher, __version__
from bloomgrep._search import FileMatch, search

__all__ = ["FileMatch", "Matcher", "__version__", "search"]
