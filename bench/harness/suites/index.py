"""A saved index must answer at once, and change for a small part of what building it costs."""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from random import Random

from .. import titles
from ..context import Context
from ..markdown import NOTHING
from ..measure import BenchError, Command, Run, best_of, run_once
from ..report import Report, megabytes, seconds
from ..workloads import WORKLOADS

ROWS = ["index-10m"]
MOST_SEARCH_SECONDS = 0.05
MOST_SHARE_OF_REBUILD = 0.1
CHANGED_PATTERNS = 1000


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    kit = Path(context.program[0]).with_name("bloomkit")
    if not shutil.which(kit):
        raise BenchError(f"{kit}: not an executable file")
    patterns, corpus = context.files(WORKLOADS["random-10m"])
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        table = _measure(context, kit, patterns, corpus, Path(folder), report)
    report.table(
        "A saved index of 10 million patterns", ["step", "s", "MB", "target", "output"], table
    )


def _measure(
    context: Context, kit: Path, patterns: Path, corpus: Path, folder: Path, report: Report
) -> list[list[str]]:
    index, line, changes = folder / "index", folder / "line", folder / "changes"
    with patterns.open("rb") as file:
        line.write_bytes(b"before " + file.readline())
    random = Random(context.seed)
    changes.write_text("".join(f"{random.getrandbits(76):019x}\n" for _ in range(CHANGED_PATTERNS)))

    def step(*arguments: str | Path) -> Run:
        done = run_once([kit, "index", *arguments], context.cap)
        if not done.finished:
            raise BenchError(f"bloomkit index {arguments[0]}: {done.error or 'stopped'}")
        return done

    def search(text: Path) -> Run:
        command: Command = [*context.program, "-ac", "--index", index, text]
        return best_of(command, context.cap, context.runs)

    def expect(name: str, ours: Run, count: int) -> str:
        return report.check(name, ours, {"planted": Run("finished", 0, 0, 0, str(count))})

    def row(name: str, ours: Run, target: str = NOTHING, output: str = NOTHING) -> list[str]:
        return [name, seconds(ours), megabytes(ours), target, output]

    build = step("build", patterns, "-o", index)
    one_line, whole = search(line), search(corpus)
    listed = context.bloomgrep(patterns, corpus)
    add = step("add", index, changes)
    added, whole_after = expect("index add", search(changes), CHANGED_PATTERNS), search(corpus)
    remove = step("remove", index, changes)
    removed = expect("index remove", search(changes), 0)

    title = f"`--index` of {titles.of_list(patterns)}"
    from_list = context.bloomgrep(patterns, line)
    report.compare("index", "index-line", f"{title}, on one line", one_line, {"`-f`": from_list})
    title = f"{title}, on {titles.of_corpus(corpus)}"
    report.compare("index", "index-corpus", title, whole, {"`-f`": listed})
    title = f"adding {CHANGED_PATTERNS:,} to it, on all threads"
    report.compare("index", "index-add", title, add, {"building it": build})

    is_quick = one_line.finished and one_line.seconds < MOST_SEARCH_SECONDS
    quick = report.target("index: a one-line search in 50 ms", is_quick)
    is_cheap = add.seconds < MOST_SHARE_OF_REBUILD * build.seconds
    cheap = report.target("index: adding in a tenth of a rebuild", is_cheap)
    return [
        row("build", build),
        row("search one line", one_line, f"under 0.05 s: {quick}", expect("index", one_line, 1)),
        row("search the corpus with -f", listed),
        row("search the corpus", whole, output=report.check("index", whole, {"-f": listed})),
        row("add 1,000", add, f"under a tenth of build: {cheap}", added),
        row(
            "search the corpus again",
            whole_after,
            output=report.check("index after add", whole_after, {"-f": listed}),
        ),
        row("remove 1,000", remove, output=removed),
        row("verify", step("verify", index)),
    ]
