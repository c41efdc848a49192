"""`bloomgrep.spark.join` on two local cores, beside a broadcast automaton."""

from collections.abc import Sequence

from ..context import Context
from ..markdown import NOTHING, number
from ..measure import Run, run_once, timing
from ..report import Report, seconds
from ..tools import BENCH, run_step

PATTERNS = {"spark-1k": 1000, "spark-2m": 2_000_000, "spark-20m": 20_000_000}
ROWS = list(PATTERNS)
CORPUS_ROWS = 1_000_000
PLANTED = 10_000
LEAST_RATIO = {"spark-1k": 1 / 1.2, "spark-2m": 3}
LIMIT = 600
JOB = BENCH / "peers" / "spark_join.py"


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    table = [line for row in rows for line in _measure(context, row, report)]
    header = ["case", "program", "driver heap", "join s", "process s", "matches", "target"]
    report.table("Spark", header, table)


def _measure(context: Context, row: str, report: Report) -> list[list[str]]:
    folder = context.data / f"{row}-{context.seed}"
    if not (folder / "corpus.parquet").exists():
        sizes = PATTERNS[row], CORPUS_ROWS, PLANTED, context.seed
        run_step([*context.peers.python.command, JOB, "make", folder, *map(str, sizes)])

    def job(program: str, heap: str) -> Run:
        return run_once([*context.peers.python.command, JOB, program, folder, heap], LIMIT)

    ours = job("bloomgrep", "1g")
    if ours.output != str(PLANTED):
        found = ours.error or f"{ours.output} matches, where {PLANTED} were planted"
        report.wrong.append(f"{row}: {found}")
    if row == "spark-20m":
        return [
            _line(row, "bloomgrep", "1g", ours, f"finishes {report.target(row, ours.finished)}")
        ]
    peer = job("automaton", "4g")
    report.check(row, ours, {"pyahocorasick": peer})
    both = ours.finished and peer.finished
    ratio = peer.stats["join seconds"] / ours.stats["join seconds"] if both else 0
    if both:
        title = f"Spark's join of {PATTERNS[row]:,} random strings and {CORPUS_ROWS:,} rows"
        joined, theirs = (timing(each.stats["join seconds"]) for each in (ours, peer))
        report.compare("frames", row, title, joined, {"pyahocorasick, broadcast": theirs})
    least = LEAST_RATIO[row]
    target = f"{number(ratio)}x of {number(least)}x {report.target(row, ratio >= least)}"
    return [
        _line(row, "bloomgrep", "1g", ours, target),
        _line(row, "broadcast pyahocorasick", "4g", peer, NOTHING),
    ]


def _line(row: str, program: str, heap: str, job: Run, target: str) -> list[str]:
    joined = number(job.stats["join seconds"]) if job.finished else NOTHING
    return [row, program, heap, joined, seconds(job), job.output, target]
