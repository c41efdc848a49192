"""The Python package beside other libraries, on a million rows."""

import itertools
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import Run, best_of
from ..report import Report, megabytes, seconds
from ..tools import BENCH
from ..workloads import WORKLOADS

# The peers finish the shorter list in good time, so its results can always be compared.
PATTERNS = {"python-100k": 100_000, "python-1m": 1_000_000}
ROWS = list(PATTERNS)
MODULES = {
    "bloomgrep": "bloomgrep",
    "ahocorasick-rs": "ahocorasick_rs",
    "pyahocorasick": "ahocorasick",
    "Polars": "polars",
}
SPEED, MEMORY = 10, 5


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    for row in rows:
        _measure(context, row, report)


def _measure(context: Context, row: str, report: Report) -> None:
    listed, log = context.files(WORKLOADS["indicators"])
    driver = [*context.peers.python.command, BENCH / "peers/frames.py"]
    runs: dict[str, Run] = {}
    with tempfile.TemporaryDirectory(dir=context.data) as folder, log.open("rb") as lines:
        corpus, patterns = Path(folder, "rows.txt"), Path(folder, "list.txt")
        patterns.write_bytes(b"".join(listed.read_bytes().splitlines(True)[: PATTERNS[row]]))
        corpus.write_bytes(b"".join(itertools.islice(lines, 1_000_000)))
        for name, module in MODULES.items():
            runs[name] = best_of([*driver, module, patterns, corpus], context.cap, context.runs)
            progress(f"{row}: {name} {runs[name].outcome} at {runs[name].seconds:.2f} s")
    table = [
        [name, _time(run), megabytes(run), number(_added(run) / 1e6), run.output[:9]]
        for name, run in runs.items()
    ]
    ours = runs.pop("bloomgrep")
    report.check(row, ours, runs)
    title = f"{PATTERNS[row]:,} domains, addresses and hashes in a column of a million log lines"
    rivals = {name: run.timed_by("work seconds") for name, run in runs.items()}
    report.compare("frames", row, title, ours.timed_by("work seconds"), rivals)
    finished = [run for run in runs.values() if run.finished and ours.finished]
    if finished and row == "python-1m":
        speed = min(run.stats["work seconds"] for run in finished) / ours.stats["work seconds"]
        whole = min(run.peak_bytes for run in finished) / ours.peak_bytes
        added = min(_added(run) for run in finished) / max(_added(ours), 1)
        cells = [
            f"{number(ratio)} ({least} {report.target(f'{row}: {what}', ratio >= least)})"
            for what, ratio, least in [
                ("time", speed, SPEED),
                ("peak memory", whole, MEMORY),
                ("added memory", added, MEMORY),
            ]
        ]
        table.append(["best peer over ours", *cells, NOTHING])
    header = ["library", "s to build and match", "peak MB", "MB beyond the inputs", "rows"]
    report.table(f"Python, {PATTERNS[row]:,} patterns", header, table)


def _time(run: Run) -> str:
    return number(run.stats["work seconds"]) if run.finished else seconds(run)


def _added(run: Run) -> float:
    return run.peak_bytes - run.stats.get("input bytes", 0)
