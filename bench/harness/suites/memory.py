"""`--memory` must bound the peak, leave the count alone and cost little time."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import titles
from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import Run, best_of, warm
from ..report import Report, seconds
from ..workloads import WORKLOADS
from .scaling import lengthen

MIB = 1 << 20
SMALL_CORPUS_BYTES = 5_000_000


@dataclass(frozen=True)
class Case:
    workload: str
    cap_mib: int
    # In times the workload's own uncapped run.
    most_slowdown: float | None = None
    tenfold_list: bool = False
    small_corpus: bool = False
    list_as_corpus: bool = False
    piped_list: bool = False


CASES = {
    "capped-10m": Case("random-10m", 32, 3),
    "capped-dna": Case("dna-31", 48),
    "capped-phrases": Case("phrases-mixed", 48),
    "capped-100m": Case("random-10m", 256, 20, tenfold_list=True),
    "capped-100m-small-corpus": Case("random-10m", 64, tenfold_list=True, small_corpus=True),
    "capped-words": Case("words-all", 16),
    "capped-all-match": Case("indicators", 32, list_as_corpus=True),
    "capped-pipe": Case("indicators", 16, piped_list=True),
}
ROWS = list(CASES)


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        table = [_measure(context, name, Path(folder), report) for name in rows]
    header = ["case", "cap MiB", "peak MiB", "under it", "s", "over uncapped", "at most", "count"]
    report.table("Under a memory cap", header, table)


def _measure(context: Context, name: str, folder: Path, report: Report) -> list[str]:
    case = CASES[name]
    patterns, corpus = context.files(WORKLOADS[case.workload])
    if case.list_as_corpus:
        corpus = patterns
    if case.small_corpus:
        with corpus.open("rb") as file:
            corpus = folder / "small.txt"
            corpus.write_bytes(b"".join(file.readlines(SMALL_CORPUS_BYTES)))
    uncapped = context.bloomgrep(patterns, corpus)
    if case.tenfold_list:
        # The added patterns are new random strings, so the count stays the same.
        longer = folder / "random-100m.pat"
        if not longer.exists():
            lengthen(patterns, longer)
        warm(longer)
        patterns = longer
    capped = _capped(context, case, patterns, corpus)
    progress(f"{name}: bloomgrep {capped.outcome} at {capped.seconds:.3f} s")

    title = f"{titles.of_list(patterns)}, `--memory {case.cap_mib}M`"
    other = "a tenth of the list, no cap" if case.tenfold_list else "no cap"
    report.compare("memory", name, title, capped, {other: uncapped})
    peak, slowdown = capped.peak_bytes / MIB, capped.seconds / uncapped.seconds
    quick = NOTHING
    if case.most_slowdown is not None:
        met = slowdown <= case.most_slowdown
        quick = f"{case.most_slowdown:g} {report.target(f'{name}: {number(slowdown)} times', met)}"
    return [
        name,
        str(case.cap_mib),
        number(peak),
        report.target(f"{name}: {number(peak)} MiB", capped.finished and peak <= case.cap_mib),
        seconds(capped),
        number(slowdown),
        quick,
        report.check(name, capped, {"uncapped": uncapped}),
    ]


def _capped(context: Context, case: Case, patterns: Path, corpus: Path) -> Run:
    options = ["-c", f"--memory={case.cap_mib}M"]
    if not case.piped_list:
        return context.bloomgrep(patterns, corpus, options)
    piped = ["sh", "-c", 'cat "$0" | "$@"', str(patterns)]
    command = [*piped, *context.program, "-a", *options, "-f", "-", corpus]
    return best_of(command, context.cap, context.runs)
