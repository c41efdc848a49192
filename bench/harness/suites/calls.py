"""The library as programs call it, on a URL or a cell, beside other libraries."""

import statistics
import subprocess
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from .. import markdown, titles
from ..context import Context, progress
from ..markdown import number
from ..measure import Command
from ..report import Report
from ..tools import BENCH, run_step
from ..workloads import REAL_WORKLOADS, WORKLOADS

LISTS = [
    "random-10",
    "words-20",
    "random-1k",
    "random-100k",
    "words-10k",
    "identifiers",
    "chinese",
    "russian",
]
ROWS = ["calls-rust", "calls-python"]
LEAST_RATIO, LEAST_MEAN, LEAST_IN_PYTHON = 1, 3, 1.5

# For each job, each library's nanoseconds a call.
Times = dict[str, dict[str, float]]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    if "calls-rust" in rows:
        _rust(context, report)
    if "calls-python" in rows:
        _python(context, report)


def _rust(context: Context, report: Report) -> None:
    target = context.data / "calls"
    build = ["cargo", "build", "--quiet", "--release", "--locked"]
    run_step([*build, "--manifest-path", BENCH / "calls/Cargo.toml", "--target-dir", target])
    table, ratios = [], []
    for name in LISTS:
        jobs = _race(context, [target / "release/call-race"], name, report)
        table.append([titles.of_list(_files(context, name)[0])])
        for job, times in jobs.items():
            ours = times.pop("bloomgrep")
            ratios.append(min(times.values()) / ours)
            report.target(f"{name}, {job}: {number(ratios[-1])}", ratios[-1] >= LEAST_RATIO)
            table[-1].append(f"{_marked(ratios[-1])} ({_duration(ours)})")
    report.table("Our speed over the better crate's, and our time a call", ["list", *jobs], table)
    mean = statistics.geometric_mean(ratios)
    verdict = report.target(f"calls: geometric mean {number(mean)}", mean >= LEAST_MEAN)
    grid = markdown.table(["list", *jobs], table)
    report.results.blocks["calls-rust"] = f"{grid}\nThe geometric mean is {number(mean)}.\n"
    print(f"\nThe geometric mean is {number(mean)}; at least {LEAST_MEAN}: {verdict}.")


def _python(context: Context, report: Report) -> None:
    driver = [*context.peers.python.command, BENCH / "peers/find_all.py"]
    table, shown = [], []
    for name in LISTS:
        times = _race(context, driver, name, report)["find_all"]
        ratio = times["ahocorasick-rs"] / times["bloomgrep"]
        verdict = report.target(f"{name}, find_all: {number(ratio)}", ratio >= LEAST_IN_PYTHON)
        table.append([name, *map(number, [*times.values(), ratio]), verdict])
        best = min(own for library, own in times.items() if library != "bloomgrep")
        title = titles.of_list(_files(context, name)[0])
        shown.append([title, *map(_duration, times.values()), _marked(best / times["bloomgrep"])])
    report.results.blocks["calls-python"] = markdown.table(["list", *times, "ratio"], shown)
    header = ["list", *times, "ahocorasick-rs / ours", f"at least {LEAST_IN_PYTHON}"]
    report.table("Python: nanoseconds to find the matches of a line", header, table)


def _marked(ratio: float) -> str:
    return f"**{number(ratio)}**" if ratio < 1 else number(ratio)


def _duration(nanoseconds: float) -> str:
    return f"{number(nanoseconds)} ns" if nanoseconds < 1e5 else f"{number(nanoseconds / 1e6)} ms"


def _race(context: Context, driver: Command, name: str, report: Report) -> Times:
    progress(f"calls: {name}")
    times: Times = defaultdict(dict)
    counts: dict[str, dict[str, str]] = defaultdict(dict)
    for row in subprocess.check_output([*driver, *_files(context, name)], text=True).splitlines():
        job, library, counts[job][library], nanoseconds = row.split("\t")
        times[job][library] = float(nanoseconds)
    differing = {job: own for job, own in counts.items() if len(set(own.values())) > 1}
    report.wrong += [f"{name}, {job}: {own}" for job, own in differing.items()]
    return times


def _files(context: Context, name: str) -> tuple[Path, Path]:
    if name != "words-20":
        return context.files((WORKLOADS | REAL_WORKLOADS)[name])
    words, corpus = context.files(WORKLOADS["words-10k"])
    first = words.with_stem(name)
    first.write_bytes(b"".join(words.read_bytes().splitlines(keepends=True)[:20]))
    return first, corpus
