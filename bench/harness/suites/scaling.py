"""How bloomgrep's time and memory grow with the list and with the corpus."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import BenchError, Run, warm
from ..report import MEGABYTE, Report
from ..workloads import WORKLOADS

GROWTH = 10
# Peak memory differs by a few pages from run to run.
SAME_MEMORY = 1.05
PRINTABLE = bytes(range(33, 127))


@dataclass(frozen=True)
class Figure:
    name: str
    value: float | None
    limit: float
    goal: float | None = None


class Runs:
    """The checked runs that the figures come from, each made at most once."""

    def __init__(self, context: Context, report: Report) -> None:
        self._context = context
        self._report = report

    @cached_property
    def base(self) -> Run:
        return self._run("random-2m")

    @cached_property
    def with_stats(self) -> Run:
        return self._run("random-2m", options=("-c", "--stats"))

    @cached_property
    def long_list(self) -> Run:
        return self._run("random-10m")

    @cached_property
    def long_corpus(self) -> Run:
        _, corpus = self._context.files(WORKLOADS["random-2m"])
        with tempfile.TemporaryDirectory(dir=self._context.data) as folder:
            longer = Path(folder, "random-long.txt")
            lengthen(corpus, longer)
            warm(longer)
            return self._run("random-2m", longer)

    def _run(self, name: str, longer: Path | None = None, options: Sequence[str] = ("-c",)) -> Run:
        patterns, corpus = self._context.files(WORKLOADS[name])
        run = self._context.bloomgrep(patterns, longer or corpus, options)
        label = f"{name} in {(longer or corpus).name}"
        progress(f"{label}: bloomgrep {run.outcome} at {run.seconds:.3f} s")
        self._report.check(label, run, {"naive": self._context.naive(patterns, corpus)})
        return run


def lengthen(corpus: Path, longer: Path) -> None:
    """Write the corpus, then copies with the alphabet rotated.

    Plain copies would bring a filter no new false positives. Rotated ones are new random
    text, in which no pattern is planted, so the count stays the same.
    """
    needed = GROWTH * corpus.stat().st_size
    if shutil.disk_usage(longer.parent).free < needed:
        raise BenchError(f"{longer.parent}: the long corpus needs {needed / 1e9:.1f} GB free")
    with longer.open("wb") as out:
        for shift in range(GROWTH):
            rotation = bytes.maketrans(PRINTABLE, PRINTABLE[shift:] + PRINTABLE[:shift])
            with corpus.open("rb") as source:
                while block := source.read(1 << 20):
                    out.write(block.translate(rotation))


def _peak(run: Run) -> float | None:
    return run.peak_bytes / MEGABYTE if run.finished else None


def _time(run: Run) -> float | None:
    return run.seconds if run.finished else None


def _ratio(top: float | None, bottom: float | None, scale: float = 1) -> float | None:
    return scale * top / bottom if top is not None and bottom else None


def _list_growth(runs: Runs) -> list[Figure]:
    slowdown = _ratio(_time(runs.long_list), _time(runs.base))
    return [
        Figure("random-2m, peak MB", _peak(runs.base), 48),
        Figure("random-10m, peak MB", _peak(runs.long_list), 100),
        Figure("random-10m, time over random-2m's", slowdown, 6, goal=4),
    ]


def _corpus_growth(runs: Runs) -> list[Figure]:
    slowdown = _ratio(_time(runs.long_corpus), _time(runs.base))
    memory = _ratio(_peak(runs.long_corpus), _peak(runs.base))
    return [
        Figure("ten times the corpus, time over random-2m's", slowdown, 1.2 * GROWTH),
        Figure("ten times the corpus, memory over random-2m's", memory, SAME_MEMORY),
    ]


def _exact_checks(runs: Runs) -> list[Figure]:
    stats = runs.with_stats.stats
    return [
        Figure(
            f"random-2m, % of {what} checked exactly",
            _ratio(stats.get(f"{what} checked exactly"), stats.get(what), scale=100),
            1,
        )
        for what in ("patterns", "lines")
    ]


_FIGURES: dict[str, Callable[[Runs], list[Figure]]] = {
    "list-growth": _list_growth,
    "corpus-growth": _corpus_growth,
    "exact-checks": _exact_checks,
}
ROWS = list(_FIGURES)


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    runs = Runs(context, report)
    table = [_cells(figure, report) for row in rows for figure in _FIGURES[row](runs)]
    report.table("Scaling", ["figure", "measured", "under", "goal"], table)


def _cells(figure: Figure, report: Report) -> list[str]:
    def under(limit: float) -> bool:
        return figure.value is not None and figure.value < limit

    verdict = report.target(f"{figure.name}: {number(figure.value)}", under(figure.limit))
    goal = NOTHING
    if figure.goal is not None:
        goal = f"{figure.goal:g} {'met' if under(figure.goal) else '**missed**'}"
    return [figure.name, number(figure.value), f"{figure.limit:g} {verdict}", goal]
