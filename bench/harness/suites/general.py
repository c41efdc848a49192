"""Whether the main rows' speed holds with AVX2, on two threads, and on a small job."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from .. import titles
from ..context import Context, progress
from ..markdown import NOTHING, number
from ..measure import Command, Run, best_in_turns, timing
from ..report import Report, seconds
from ..workloads import WORKLOADS, Workload

ROWS = ["avx2", "two-threads", "small-job"]
MOST_AVX2_SLOWDOWN = 1.3
LEAST_SPEEDUP = 1.7
# Shorter rows have no target for threads.
THREADED_SECONDS = 0.3
MOST_SMALL_SLOWDOWN = 2
SMALL_BYTES = 10_000
SMALL_REPEATS = 500
# Runs its arguments twice at once, and prints the first's output.
SIDE_BY_SIDE = ["sh", "-c", '"$@" >/dev/null & "$@"; wait', "sh"]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    if "avx2" in rows:
        header = ["list", "default s", "AVX2 s", "ratio", f"at most {MOST_AVX2_SLOWDOWN}"]
        table = [_avx2(context, workload, report) for workload in WORKLOADS.values()]
        report.table("With AVX2", [*header, "fastest peer / AVX2", "ahead"], table)
    if "two-threads" in rows:
        header = ["list", "one s", "two s", "speed-up", f"at least {LEAST_SPEEDUP}"]
        table = [_threads(context, workload, report) for workload in WORKLOADS.values()]
        report.table("On two threads", [*header, "of two processes"], table)
    if "small-job" in rows:
        _small_job(context, report)


def _in_turns(
    context: Context, name: str, commands: Sequence[Command], report: Report
) -> list[Run]:
    first, *others = runs = best_in_turns(commands, context.cap, context.runs)
    progress(f"{name}: " + ", ".join(map(seconds, runs)))
    for other in others:
        report.check(name, other, {"the first run": first})
    return runs


def _avx2(context: Context, workload: Workload, report: Report) -> list[str]:
    name, files = workload.name, context.files(workload)
    peers = context.race(workload, *files).values()
    search: Command = [*context.program, "-acf", *files]
    default, avx2 = _in_turns(context, name, [search, [*search, "--simd=avx2"]], report)
    slowdown = avx2.seconds / default.seconds
    fastest = min((run for run in peers if run.outcome != "failed"), key=lambda run: run.seconds)
    lead = fastest.seconds / avx2.seconds
    return [
        *(name, seconds(default), seconds(avx2), number(slowdown)),
        report.target(f"{name}: AVX2 {number(slowdown)} times", slowdown <= MOST_AVX2_SLOWDOWN),
        ">" * (not fastest.finished) + number(lead),
        report.target(f"{name}: AVX2 is behind a peer", lead >= 1),
    ]


def _threads(context: Context, workload: Workload, report: Report) -> list[str]:
    """Two whole searches at once show what the machine's second core is worth."""
    name, files = workload.name, context.files(workload)
    alone, paired = ([*context.program, f"-j{threads}", "-acf", *files] for threads in (1, 2))
    one, two, both = _in_turns(context, name, [alone, paired, [*SIDE_BY_SIDE, *alone]], report)
    report.compare("threads", f"{name}-j2", titles.of_list(files[0]), two, {"one thread": one})
    speedup, verdict = one.seconds / two.seconds, NOTHING
    if one.seconds > THREADED_SECONDS:
        verdict = report.target(f"{name}: two threads {number(speedup)}", speedup >= LEAST_SPEEDUP)
    ceiling = 2 * one.seconds / both.seconds
    return [name, seconds(one), seconds(two), number(speedup), verdict, number(ceiling)]


def _small_job(context: Context, report: Report) -> None:
    """One run is shorter than the wrappers that time it, so a shell repeats it."""
    words, english = context.files(WORKLOADS["words-10k"])
    loop = f'for _ in $(seq {SMALL_REPEATS}); do "$@"; done'
    with TemporaryDirectory() as folder, english.open("rb") as source:
        patterns, corpus = Path(folder, "list"), Path(folder, "corpus")
        corpus.write_bytes(text := source.read(SMALL_BYTES))
        ten = [*words.read_bytes().split()[:9], max(text.split(), key=len)]
        patterns.write_bytes(b"\n".join(ten) + b"\n")
        # Nobody passes options for such a job, so ours run with the default threads.
        programs: list[Command] = [["grep", "-F"], context.program[:1]]
        commands = [["sh", "-c", loop, "sh", *each, "-f", patterns, corpus] for each in programs]
        grep, ours = _in_turns(context, "small-job", commands, report)
    each, theirs = (timing(run.seconds / SMALL_REPEATS) for run in (ours, grep))
    report.compare("files", "small-job", "10 words in 10 KB", each, {"grep": theirs})
    ratio = ours.seconds / grep.seconds
    times = (number(run.seconds / SMALL_REPEATS * 1000) for run in (ours, grep))
    verdict = report.target(f"small job: {number(ratio)} times", ratio <= MOST_SMALL_SLOWDOWN)
    header = ["bloomgrep ms", "grep ms", "ratio", f"at most {MOST_SMALL_SLOWDOWN}"]
    report.table("Ten patterns in 10 KB", header, [[*times, number(ratio), verdict]])
