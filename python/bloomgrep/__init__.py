"""Exact search for millions of patterns."""

from bloomgrep._native import Matcher, __version__
from bloomgrep._search import FileMatch, replace, search

__all__ = ["FileMatch", "Matcher", "__version__", "replace", "search"]
