"""Real lists over real text, with the outputs that people ask for."""

import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import titles
from ..context import NAIVE_LIMIT, PATIENCE, SHORTEST_LIMIT, Context
from ..markdown import NOTHING, number
from ..measure import Command, Run, best_in_turns, best_of
from ..report import Report, megabytes, seconds
from ..tools import Peer
from ..workloads import REAL_WORKLOADS, WORKLOADS


@dataclass(frozen=True)
class Job:
    workload: str
    # Flags that grep and ripgrep take too, or "counts".
    mode: str
    # The fastest peer's time divided by ours.
    goal: float | None


JOBS = {
    f"{job.workload}-{job.mode.lstrip('-')}": job
    for job in (
        Job("identifiers", "-c", 8),
        Job("identifiers", "-o", 7),
        Job("identifiers", "-cw", 6),
        Job("code-lines", "counts", 45),
        Job("ngrams", "counts", 50),
        Job("chinese", "-c", 5),
        Job("chinese", "-o", 3.5),
        Job("chinese", "-cw", 5),
        Job("chinese", "counts", 3),
        Job("russian", "-c", 8),
        Job("russian", "-o", 7),
        Job("words-10k", "-o", 6),
        Job("words-10k", "counts", 3),
        # Nearly every word of the text is listed, which suits an automaton.
        Job("words-all", "counts", None),
    )
}
ROWS = [*JOBS, "modes"]
MODES = ["-c", "-ci", "-cw", "-n", "-o", "--json", "--report=counts"]
MOST_CASE_SLOWDOWN = 1.5
UTF8: Command = ["env", "LC_ALL=C.UTF-8"]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    if table := [_measure(context, row, report) for row in rows if row in JOBS]:
        header = ["list", "job", "bloomgrep s", "MB", "fastest peer", "ratio", "goal", "output"]
        report.table("Real lists", header, table)
    if "modes" in rows:
        table = [_modes(context, name, report) for name in ("identifiers", "chinese", "russian")]
        header = [
            "list",
            *(f"`{mode}`" for mode in MODES[1:]),
            f"`-ci` within {MOST_CASE_SLOWDOWN}",
        ]
        report.table("Time over that of `-c`, in C.UTF-8", header, table)


def _measure(context: Context, row: str, report: Report) -> list[str]:
    job = JOBS[row]
    patterns, corpus = context.files((WORKLOADS | REAL_WORKLOADS)[job.workload])
    locale = UTF8 if job.mode == "-cw" else []
    flag = "--report=counts" if job.mode == "counts" else job.mode
    command = [*locale, *context.program, "-a", flag, "-f", patterns, corpus]
    peers = _race(context, _peers(context, job.mode, locale), patterns, corpus)
    ours = best_of(command, context.cap, context.runs)
    if job.mode == "counts":
        check = report.check(row, replace(ours, output=_total(command)), peers)
    else:
        # ripgrep prefers the pattern listed first to the longest, and has other word characters.
        check = report.check(row, ours, {"grep": peers["grep"]})
    rivals = {name: run for name, run in peers.items() if run.outcome != "failed"}
    name = min(rivals, key=lambda name: rivals[name].seconds)
    ratio = rivals[name].seconds / ours.seconds
    report.compare("real", row, f"{titles.of_search(patterns, corpus)}, `{flag}`", ours, peers)
    verdict = NOTHING
    if job.goal is not None:
        met = report.target(f"{row}: ratio {number(ratio)} < {job.goal}", ratio >= job.goal)
        verdict = f"{job.goal} {met}"
    cells = [job.workload, f"`{job.mode}`", seconds(ours), megabytes(ours)]
    return [
        *cells,
        f"{name} {seconds(rivals[name])}",
        number(ratio),
        verdict,
        check,
    ]


def _peers(context: Context, mode: str, locale: Command) -> list[Peer]:
    if mode == "counts":
        return [context.peers.daachorse, context.peers.hyperscan]
    grep, ripgrep = context.peers.grep, context.peers.ripgrep
    return [
        replace(grep, command=[*locale, "grep", "-aF", mode, "-f"]),
        replace(ripgrep, command=[ripgrep.command[0], "--no-config", "-j1", "-aF", mode, "-f"]),
    ]


def _race(context: Context, peers: list[Peer], patterns: Path, corpus: Path) -> dict[str, Run]:
    """The first peer runs to its end, since it checks our output."""
    reference, other = peers
    first = context.peer(reference, patterns, corpus, NAIVE_LIMIT, NAIVE_LIMIT)
    limit = max(SHORTEST_LIMIT, PATIENCE * first.seconds)
    second = context.peer(other, patterns, corpus, limit, first.seconds)
    return {reference.name: first, other.name: second}


def _total(command: Command) -> str:
    rows = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout.split(b"\n")[:-1]
    return str(sum(int(row.partition(b"\t")[0]) for row in rows))


def _modes(context: Context, name: str, report: Report) -> list[str]:
    patterns, corpus = context.files(REAL_WORKLOADS[name])
    commands = [[*UTF8, *context.program, "-a", mode, "-f", patterns, corpus] for mode in MODES]
    plain, *others = best_in_turns(commands, context.cap, context.runs)
    title = f"`-ci` with {titles.of_list(patterns)}"
    report.compare("options", f"{name}-ci", title, others[0], {"`-c`": plain})
    ratios = [run.seconds / plain.seconds if run.finished else None for run in others]
    met = ratios[0] is not None and ratios[0] <= MOST_CASE_SLOWDOWN
    verdict = report.target(f"{name}: -ci takes {number(ratios[0])} times as long", met)
    return [name, *map(number, ratios), verdict if plain.finished else NOTHING]
