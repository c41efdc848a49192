"""One run of the rows that docs/performance.md shows, and the pages written from it."""

import argparse
import datetime
import shutil
import subprocess
from pathlib import Path

from . import page, plot
from .cache import machine
from .cli import exit_status, select
from .context import Context
from .measure import BenchError
from .report import Report
from .results import Results
from .suites import SUITES
from .tools import ROOT, Peers, build_bloomgrep, ensure_gnu_time

# Suites and rows. The others check our own targets, or need peers that run for too long.
SHOWN = """random-10 random-1k random-100k random-10m phrases-mixed words-10k words-all indicators
identifiers-c identifiers-o identifiers-cw code-lines-counts ngrams-counts chinese-c chinese-o
chinese-counts russian-c words-10k-counts words-all-counts signatures calls two-threads small-job
hostile capped-10m capped-words gzip tree boundaries feed zip-tree records index filters seq-genome
seq-all-genomes seq-seqkit seq-bacteria seq-gzip seq-barcodes seq-hdist seq-host net-10k net-1m
rules python-100k spark-1k"""
SEED, CAP_SECONDS, RUNS = 1, 150, 5


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="publish",
        description="Measure for about an hour, and rewrite the figures of docs/performance.md "
        "and of the README.",
    )
    add = parser.add_argument
    add("--data", type=Path, default=ROOT / "target/bench", metavar="DIR", help="as in scoreboard")
    add("--resume", action="store_true", help="go on with a run that was interrupted")
    either = parser.add_mutually_exclusive_group(required=True)
    either.add_argument("--samples", type=Path, metavar="DIR", help="the real lists and rules")
    either.add_argument("--redraw", action="store_true", help="only write the pages again")
    return parser


def _measure(data: Path, samples: Path, resumes: bool) -> Results:
    ensure_gnu_time()
    data.mkdir(parents=True, exist_ok=True)
    program, unfinished = build_bloomgrep(), data / "unfinished.json"
    commit = subprocess.check_output(["git", "-C", ROOT, "log", "-1", "--format=%h", "crates"])
    setting = {"machine": machine(), "bloomgrep": f"commit {commit.decode().strip()}"}
    if resumes:
        results = Results.load(unfinished)
        if not setting.items() <= results.setting.items():
            raise BenchError("that run began on another machine or commit")
    else:
        # A peer's time from another day would be a second run.
        shutil.rmtree(data / "results", ignore_errors=True)
        today = datetime.datetime.now(datetime.UTC).date()
        results = Results({"day": today.isoformat(), **setting})
    peers = Peers(data / "tools")
    context = Context(data, SEED, CAP_SECONDS, RUNS, False, peers, [str(program), "-j1"], samples)
    report = Report(results=results)
    for name, rows in select(SHOWN.split()).items():
        if name not in results.suites:
            SUITES[name].run(context, rows, report)
            if report.wrong:
                raise BenchError(f"a result is wrong: {'; '.join(report.wrong)}")
            results.suites.append(name)
            earlier = results.setting.get("peers", "").split(", ")
            used = {*filter(None, earlier), *peers.versions()}
            results.setting["peers"] = ", ".join(sorted(used, key=str.casefold))
            results.save(unfinished)
    report.summarize()
    return results


def _publish(args: argparse.Namespace) -> int:
    if not args.redraw:
        _measure(args.data.absolute(), args.samples, args.resume).save(page.RESULTS)
    results = Results.load(page.RESULTS)
    for path in page.PAGES:
        path.write_text(page.refreshed(path, results), "utf-8")
    plot.draw(results)
    return 0


def main() -> int:
    args = _parser().parse_args()
    return exit_status("publish", lambda: _publish(args))
