"""bloomgrep against GNU grep, ripgrep, Hyperscan and daachorse on every workload."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import titles
from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import Run, best_of, timing
from ..report import MEGABYTE, Report, megabytes, seconds
from ..workloads import WORKLOADS, Workload

ROWS = list(WORKLOADS)
LINE_COUNTERS = ("grep", "ripgrep")
MATCH_COUNTERS = ("Hyperscan", "daachorse")
PEERS = (*LINE_COUNTERS, *MATCH_COUNTERS)


@dataclass(frozen=True)
class Row:
    workload: Workload
    corpus_bytes: int
    ours: Run
    # A second run of ours, with --stats.
    phases: Run
    peers: dict[str, Run]
    references: dict[str, Run]
    # Seconds to read the files once, and to make stage 1's probes in the core's own cache.
    bound: tuple[float, float]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    measured = [_measure(context, WORKLOADS[name]) for name in rows]
    for row in measured:
        _publish(context, row, report)
    versions = (getattr(context.peers, name.lower()) for name in PEERS)
    print("\nPeers: " + ", ".join(f"{peer.name} {peer.version}" for peer in versions) + ".")
    report.table(
        "Seconds for the whole process",
        ["list", "bloomgrep", *PEERS, "ratio", "first", "goal"],
        [_times(row, report) for row in measured],
    )
    report.table(
        "Peak memory, MB",
        ["list", "bloomgrep", *PEERS],
        [[row.workload.name, *map(megabytes, _everyone(row))] for row in measured],
    )
    report.table(
        "Seconds to build, and MB/s to scan",
        ["list", "bloomgrep", *MATCH_COUNTERS, "scan ratio", "goal"],
        [_phases(row) for row in measured],
    )
    report.table(
        "Seconds to read the bytes and make the probes",
        ["list", "read", "probes", "bloomgrep / their sum"],
        [
            [row.workload.name, *map(number, [*row.bound, row.ours.seconds / sum(row.bound)])]
            for row in measured
        ],
    )
    report.table(
        "Counts",
        ["list", "lines", "check", "matches", "check"],
        [_counts(row, report) for row in measured],
    )


def run_peers(context: Context, rows: Sequence[str], report: Report) -> None:
    """Run everything but bloomgrep, which fills the cache."""
    table = []
    for name in rows:
        files = context.files(WORKLOADS[name])
        peers = context.race(WORKLOADS[name], *files)
        report.agree(name, _references(context, WORKLOADS[name], peers))
        report.agree(name, {who: peers[who] for who in MATCH_COUNTERS})
        table.append([name, *(seconds(peers[who]) for who in PEERS)])
    report.table("Seconds for the whole process", ["list", *PEERS], table)


def _measure(context: Context, workload: Workload) -> Row:
    patterns, corpus = context.files(workload)
    peers = context.race(workload, patterns, corpus)
    ours = context.bloomgrep(patterns, corpus)
    progress(f"{workload.name}: bloomgrep {ours.outcome} at {ours.seconds:.3f} s")
    phases = context.bloomgrep(patterns, corpus, ["-c", "--stats"]) if ours.finished else ours
    references = _references(context, workload, peers)
    bound = _bound(context, patterns, corpus, phases)
    return Row(workload, corpus.stat().st_size, ours, phases, peers, references, bound)


def _publish(context: Context, row: Row, report: Report) -> None:
    name, title = row.workload.name, titles.of_search(*context.files(row.workload))
    report.compare("generated", name, title, row.ours, row.peers)
    scans = {
        who: timing(run.stats["scan seconds"])
        for who, run in row.peers.items()
        if who in MATCH_COUNTERS and run.finished
    }
    if scans and row.phases.finished:
        ours = timing(row.phases.stats["scan seconds"])
        report.compare("scan-only", f"{name}-scan", title, ours, scans)


def _bound(context: Context, patterns: Path, corpus: Path, phases: Run) -> tuple[float, float]:
    costs = best_of([*context.peers.bound.command, patterns, corpus], context.cap, context.runs)
    plan = subprocess.check_output([*context.program, "--explain", "-f", patterns, corpus])
    # Direct tables fetch nothing, and lines that are settled early get fewer probes than planned.
    density = sum(map(float, re.findall(rb"grams .*, ([\d.]+) probes a byte", plan)))
    probes = min(density * corpus.stat().st_size, phases.stats.get("probes", 0))
    return costs.stats["read seconds"], probes * costs.stats["probe nanoseconds"] / 1e9


def _references(context: Context, workload: Workload, peers: dict[str, Run]) -> dict[str, Run]:
    finished = {who: peers[who] for who in LINE_COUNTERS if peers[who].finished}
    return finished or {"naive": context.naive(*context.files(workload))}


def _everyone(row: Row) -> list[Run]:
    return [row.ours, *(row.peers[who] for who in PEERS)]


def _times(row: Row, report: Report) -> list[str]:
    workload = row.workload
    cells = [workload.name, *map(seconds, _everyone(row))]
    rivals = [run for run in row.peers.values() if run.outcome != "failed"]
    if not rivals or not row.ours.finished:
        return [*cells, NOTHING, NOTHING, NOTHING]
    fastest = min(rivals, key=lambda run: run.seconds)
    ratio = fastest.seconds / row.ours.seconds
    is_bound = not fastest.finished
    if workload.first is not None and ratio < workload.first:
        advice = " (a lower bound: raise --cap to settle it)" if is_bound else ""
        report.missed.append(f"{workload.name}: ratio {number(ratio)} < {workload.first}{advice}")
    verdicts = (_verdict(ratio, target, is_bound) for target in (workload.first, workload.goal))
    return [*cells, ">" * is_bound + number(ratio), *verdicts]


def _verdict(ratio: float, target: float | None, is_bound: bool = False) -> str:
    if target is None:
        return NOTHING
    if ratio >= target:
        return f"{target} met"
    return f"{target} not shown" if is_bound else f"{target} **missed**"


def _phases(row: Row) -> list[str]:
    drivers = [row.peers[who] for who in MATCH_COUNTERS]
    ours = _scan_speed(row.phases, row.corpus_bytes)
    theirs = [_scan_speed(run, run.stats.get("scanned bytes")) for run in drivers]
    cells = [row.workload.name, *map(_phase_cell, [row.phases, *drivers], [ours, *theirs])]
    best = max(filter(None, theirs), default=None)
    if ours is None or best is None:
        return [*cells, NOTHING, NOTHING]
    return [*cells, number(ours / best), _verdict(ours / best, row.workload.scan_goal)]


def _scan_speed(run: Run, scanned_bytes: float | None) -> float | None:
    elapsed = run.stats.get("scan seconds")
    return scanned_bytes / MEGABYTE / elapsed if scanned_bytes and elapsed else None


def _phase_cell(run: Run, speed: float | None) -> str:
    if "build seconds" in run.stats:
        return f"{number(run.stats['build seconds'])} s, {number(speed)} MB/s"
    return f">{number(run.seconds)} s" if run.outcome == "stopped" else NOTHING


def _counts(row: Row, report: Report) -> list[str]:
    name = row.workload.name
    lines = [row.ours.output if row.ours.finished else NOTHING]
    lines.append(report.check(name, row.ours, row.references))
    report.agree(name, {"bloomgrep": row.ours, "bloomgrep --stats": row.phases})
    if row.ours.finished and row.phases.error:
        report.wrong.append(f"{name}: bloomgrep --stats failed: {row.phases.error}")

    drivers = {who: row.peers[who] for who in MATCH_COUNTERS if row.peers[who].finished}
    if not drivers:
        return [name, *lines, NOTHING, NOTHING]
    check = " = ".join(drivers) if len(drivers) > 1 else f"{next(iter(drivers))} alone"
    matches = next(iter(drivers.values())).output
    return [name, *lines, matches, check if report.agree(name, drivers) else "**differ**"]
