"""The scoreboard's command line."""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from .cache import machine
from .context import Context, progress
from .measure import BenchError
from .report import Report
from .suites import SUITES
from .suites.main import run_peers
from .tools import ROOT, Peers, build_bloomgrep, ensure_gnu_time


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scoreboard",
        usage="%(prog)s [OPTIONS] [SUITE | ROW]... [-- BLOOMGREP ARGUMENTS]",
        description="Time bloomgrep against its peers and print the scoreboard as Markdown.",
        epilog=" ".join(f"Suite {name}: {', '.join(s.ROWS)}." for name, s in SUITES.items()),
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="SUITE | ROW", help="what to run, or 'all' (default: main)")
    add(
        "--data",
        type=Path,
        default=ROOT / "target/bench",
        metavar="DIR",
        help="folder for workloads, peers and cached results (default: target/bench)",
    )
    add("--samples", type=Path, metavar="DIR", help="real lists for the signatures suite")
    add("--seed", type=int, default=1, help="seed of the workloads (default: 1)")
    add("--bloomgrep", type=Path, metavar="PATH", help="time this program; build nothing of ours")
    add(
        "--cap",
        type=float,
        default=75,
        metavar="SECONDS",
        help="stop any timed run here (default: 75)",
    )
    add("--runs", type=int, default=5, help="take the best of this many quick runs (default: 5)")
    add("--fresh", action="store_true", help="rerun slow peers, ignoring their cached results")
    add("--peers-only", action="store_true", help="run the main suite's peers, to fill the cache")
    add("--strict", action="store_true", help="fail on a missed target too (goals excepted)")
    return parser


def select(names: list[str]) -> dict[str, list[str]]:
    """The chosen rows of each suite that has any."""
    known = {"all", *SUITES, *(row for suite in SUITES.values() for row in suite.ROWS)}
    if unknown := [name for name in names if name not in known]:
        raise BenchError(f"no suite or row is called {unknown[0]}; --help lists them")
    chosen = {
        name: [row for row in suite.ROWS if {"all", name, row} & set(names)]
        for name, suite in SUITES.items()
    }
    return {name: rows for name, rows in chosen.items() if rows}


def _program(args: argparse.Namespace) -> Path:
    program: Path = args.bloomgrep or build_bloomgrep()
    if not program.is_file() or not os.access(program, os.X_OK):
        raise BenchError(f"{program}: not an executable file")
    return program.absolute()


def _run(args: argparse.Namespace, extra: list[str]) -> Report:
    chosen = select(args.names or ["main"])
    if not (args.cap > 0 and args.runs > 0):
        raise BenchError("--cap and --runs must be positive")
    if args.peers_only and list(chosen) != ["main"]:
        raise BenchError("--peers-only applies to the main suite alone")
    ensure_gnu_time()
    data = args.data.absolute()
    data.mkdir(parents=True, exist_ok=True)
    arguments = extra if any(a.startswith(("-j", "--threads")) for a in extra) else ["-j1", *extra]
    program = [] if args.peers_only else [str(_program(args)), *arguments]
    context = Context(
        data,
        args.seed,
        args.cap,
        args.runs,
        args.fresh,
        Peers(data / "tools"),
        program,
        args.samples,
    )

    report = Report()
    print(f"# Scoreboard\n\n{machine()}; seed {args.seed}; cap {args.cap:g} s.", flush=True)
    if args.peers_only:
        run_peers(context, chosen["main"], report)
    else:
        print(f"`bloomgrep {shlex.join(arguments)}`, best of up to {args.runs} runs.", flush=True)
        for name, rows in chosen.items():
            SUITES[name].run(context, rows, report)
    report.summarize()
    return report


def exit_status(program: str, work: Callable[[], int]) -> int:
    try:
        return work()
    except (BenchError, OSError, subprocess.CalledProcessError) as error:
        progress(f"{program}: {error}")
        return 2
    except KeyboardInterrupt:
        return 130


def main() -> int:
    argv = sys.argv[1:]
    split = argv.index("--") if "--" in argv else len(argv)
    args = _parser().parse_intermixed_args(argv[:split])

    def score() -> int:
        report = _run(args, argv[split + 1 :])
        return 1 if report.wrong or (args.strict and report.missed) else 0

    return exit_status("scoreboard", score)
