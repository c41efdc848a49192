"""Writes the figures of docs/performance.md and of the README from saved results."""

from collections.abc import Sequence
from pathlib import Path

from . import markdown
from .markdown import NOTHING, number
from .results import Comparison, Results
from .tools import BENCH, ROOT

RESULTS = BENCH / "results.json"
PAGES = [ROOT / "docs/performance.md", ROOT / "README.md"]
HEADLINES = ["indicators", "code-lines-counts", "identifiers-c", "adblock", "secrets", "random-10"]
# These compare bloomgrep with itself.
OWN_TABLES = {"index", "memory", "options", "threads"}


def refreshed(page: Path, results: Results) -> str:
    return markdown.filled(page.read_text("utf-8"), lambda name: _content(name, results))


def chosen(results: Results, rows: Sequence[str]) -> list[Comparison]:
    by_row = {each.row: each for each in results.comparisons}
    return [by_row[row] for row in rows]


def _content(name: str, results: Results) -> str:
    if name == "setting":
        return markdown.table(["setting", "value"], list(results.setting.items()))
    if name in results.blocks:
        return results.blocks[name]
    if name == "headlines":
        return _table(chosen(results, HEADLINES), "fastest peer")
    if not (own := [each for each in results.comparisons if each.table == name]):
        raise LookupError(f"the results have no table called {name}")
    return _table(own, "compared with" if name in OWN_TABLES else "fastest peer")


def _table(comparisons: Sequence[Comparison], other: str) -> str:
    header = ["workload", "our time", "our memory", other, "its time", "its memory", "ratio"]
    return markdown.table(header, [_cells(each) for each in comparisons])


def _cells(each: Comparison) -> list[str]:
    bound = "over " * each.is_bound
    ratio = bound + number(each.ratio)
    return [
        each.workload,
        _duration(each.seconds),
        _size(each.peak_bytes),
        each.peer.removesuffix("-regex"),
        bound + _duration(each.peer_seconds),
        _size(each.peer_peak_bytes, bound),
        f"**{ratio}**" if each.ratio < 1 else ratio,
    ]


def _duration(seconds: float) -> str:
    return f"{number(seconds)} s" if seconds >= 0.01 else f"{number(seconds * 1000)} ms"


def _size(size: int | None, prefix: str = "") -> str:
    return NOTHING if size is None else f"{prefix}{size / 1e6:,.0f} MB"
