"""The reproduction's command line."""

import argparse
import subprocess
import sys
from pathlib import Path

from ..context import Context, progress
from ..measure import BenchError
from ..tools import ROOT, Peers, build_bloomgrep, ensure_gnu_time, run_step
from . import against_grep, tables

EXPERIMENTS = ["survival", "table1", "steps", "prototype", "throughput", "comparisons", "power"]
NAMES = [*against_grep.NAMES, *EXPERIMENTS]
MATPLOTLIB = "matplotlib==3.11.2"


def _experiment(name: str) -> str:
    manifest = ROOT / "bench/papers/Cargo.toml"
    command = ["cargo", "run", "-q", "--release", "--manifest-path", str(manifest), "--", name]
    return subprocess.check_output(command, text=True)


def _draw(data: Path) -> None:
    """Plots need matplotlib, which gets an environment of its own."""
    python = data / "tools/plots/bin/python"
    if not python.exists():
        run_step([sys.executable, "-m", "venv", python.parents[1]])
    run_step([python, "-m", "pip", "install", "-q", "--disable-pip-version-check", MATPLOTLIB])
    subprocess.check_call([python, "-m", "harness.reproduction.plots"], cwd=ROOT / "bench")


def _run(args: argparse.Namespace) -> None:
    if unknown := [name for name in args.names if name not in NAMES]:
        raise BenchError(f"no experiment is called {unknown[0]}; --help lists them")
    data = args.data.absolute()
    data.mkdir(parents=True, exist_ok=True)
    tables.FOLDER.mkdir(exist_ok=True)
    for name in [] if args.redraw else args.names or NAMES:
        progress(f"running {name}")
        if name in EXPERIMENTS:
            table = _experiment(name)
        else:
            ensure_gnu_time()
            program = [str((args.bloomgrep or build_bloomgrep()).absolute()), "-j1"]
            context = Context(data, 1, 75, 3, False, Peers(data / "tools"), program)
            table = against_grep.measure(context, name)
        tables.path_of(name).write_text(table)
    _draw(data)
    tables.refresh_page()


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="reproduce",
        description="Rerun the papers' experiments, and refresh docs/how-it-works/papers.md and its plots.",
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)} (default: all)")
    add("--data", type=Path, default=ROOT / "target/bench", metavar="DIR", help="for workloads")
    add("--bloomgrep", type=Path, metavar="PATH", help="time this program")
    add("--redraw", action="store_true", help="measure nothing; use the saved results")
    try:
        _run(parser.parse_args())
    except (BenchError, OSError, subprocess.CalledProcessError) as error:
        progress(f"reproduce: {error}")
        return 2
    return 0
