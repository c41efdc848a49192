"""Lists that defeat a filter must take at most twice GNU grep's time, with the same output."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import best_of
from ..report import Report, megabytes, seconds
from .hostile_cases import CASES

ROWS = list(CASES)
MOST_SLOWDOWN = 2
MOST_RUNS = 3
# Far enough past the target to show by how much it is missed, yet a quadratic search ends soon.
PATIENCE = 5
SHORTEST_LIMIT = 5


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    report.table(
        f"Hostile lists, against GNU grep {context.peers.grep.version}",
        [
            "case",
            "bloomgrep s",
            "grep s",
            "bloomgrep MB",
            "grep MB",
            "ours / grep's",
            "at most 2",
            "output",
        ],
        [_measure(context, name, report) for name in rows],
    )


def _measure(context: Context, name: str, report: Report) -> list[str]:
    case = CASES[name](Random(f"{name}{context.seed}"))
    runs = min(context.runs, MOST_RUNS)
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        patterns, corpus = Path(folder, f"{name}.pat"), Path(folder, f"{name}.txt")
        for path, lines in ((patterns, case.patterns), (corpus, case.lines)):
            with path.open("wb") as file:
                file.writelines(line + b"\n" for line in lines)
        options = ["-aF", *case.options, "-f"]
        peer = replace(context.peers.grep, command=["grep", *options])
        grep = context.peer(peer, patterns, corpus, context.cap, context.cap)
        limit = min(context.cap, max(SHORTEST_LIMIT, PATIENCE * grep.seconds))
        ours = best_of([*context.program, *options, patterns, corpus], limit, runs)
    progress(f"{name}: bloomgrep {ours.outcome} at {ours.seconds:.3f} s")

    report.compare(
        "hostile", name, str(CASES[name].__doc__).removesuffix("."), ours, {"grep": grep}
    )
    slowdown = ours.seconds / grep.seconds
    comparable = grep.finished and ours.outcome != "failed"
    shown = ">" * (not ours.finished) + number(slowdown) if comparable else NOTHING
    met = ours.finished and slowdown <= MOST_SLOWDOWN
    return [
        name,
        *(cell(run) for cell in (seconds, megabytes) for run in (ours, grep)),
        shown,
        report.target(f"{name}: {shown} times grep's time", met),
        report.check(name, ours, {"grep": grep}),
    ]
