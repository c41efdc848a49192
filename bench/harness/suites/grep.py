"""What a grep is used for: a UTF-8 locale, a compressed corpus and a tree of small files."""

import gzip
import os
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

from .. import titles
from ..context import NAIVE_LIMIT, Context, progress
from ..markdown import NOTHING, number
from ..measure import BenchError, Command, Run, best_of, warm
from ..report import Report, seconds
from ..workloads import WORKLOADS

ROWS = ["utf-8", "gzip", "tree"]
MOST_SLOWDOWN = 2
LEAST_SPEEDUP = 10
TREE_PACKAGE = "linux-doc-6.1"
TREE_PATTERNS = 100_000
FEWEST_FILES = 10_000


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    measures = {"utf-8": _utf8, "gzip": _gzip, "tree": _tree}
    for row in rows:
        measures[row](context, report)


def _utf8(context: Context, report: Report) -> None:
    patterns, corpus = context.files(WORKLOADS["phrases-long"])
    cases = [("C", "-ac"), *(("C.UTF-8", flags) for flags in ("-ac", "-aic", "-awc", "-ic"))]
    runs = {
        (locale, flags): _time(
            context, ["env", f"LC_ALL={locale}", *context.program, flags, "-f", patterns, corpus]
        )
        for locale, flags in cases
    }
    plain = runs["C.UTF-8", "-ac"]
    rows = []
    for (locale, flags), ours in runs.items():
        name = f"{flags} in {locale}"
        slowdown = ours.seconds / plain.seconds
        met = ours.finished and plain.finished and slowdown <= MOST_SLOWDOWN
        verdict = NOTHING if flags == "-ac" else report.target(f"{name}: {slowdown:.2f} times", met)
        check = report.check(name, ours, _utf8_reference(context, locale, flags, patterns, corpus))
        rows.append([locale, f"`{flags}`", seconds(ours), number(slowdown), verdict, check])
    header = ["locale", "options", "bloomgrep s", "/ plain in C.UTF-8", "at most 2", "output"]
    report.table("Case and words, on phrases-long", header, rows)


def _utf8_reference(
    context: Context, locale: str, flags: str, patterns: Path, corpus: Path
) -> dict[str, Run]:
    """GNU grep's count, however long it takes."""
    if "i" in flags:
        # Its own -i compiles a regular expression in UTF-8, which is too slow for such a list.
        patterns, corpus = _upper_case(patterns), _upper_case(corpus)
    if "w" not in flags:
        locale, flags = "C", "-ac"
    command = ["env", f"LC_ALL={locale}", "grep", "-F", flags, "-f"]
    peer = context.peers.grep if locale == "C" else replace(context.peers.grep, command=command)
    return {"grep": context.peer(peer, patterns, corpus, NAIVE_LIMIT, NAIVE_LIMIT)}


def _upper_case(source: Path) -> Path:
    """A copy with each character in upper case, where that is one character."""
    path = source.with_stem(f"{source.stem}-upper")
    if not path.exists():
        partial = path.with_suffix(".partial")
        with source.open("rb") as lines, partial.open("wb") as out:
            for line in lines:
                if line.isascii():
                    out.write(line.upper())
                    continue
                text = line.decode(errors="surrogateescape")
                text = "".join(c.upper() if len(c.upper()) == 1 else c for c in text)
                out.write(text.encode(errors="surrogateescape"))
        partial.rename(path)
    return path


def _gzip(context: Context, report: Report) -> None:
    patterns, corpus = _phrase_sample(context)
    packed = context.data / f"{corpus.name}.gz"
    if not packed.exists():
        progress(f"making {packed.name}")
        partial = packed.with_suffix(".partial")
        with partial.open("wb") as out:
            subprocess.run(["gzip", "-nc", corpus], stdout=out, check=True)
        partial.rename(packed)
    warm(packed)
    ours = context.bloomgrep(patterns, packed)
    alone = _time(context, ["sh", "-c", 'exec gzip -dc "$0" >/dev/null', packed])
    grep = context.peer(context.peers.grep, patterns, corpus, context.cap, context.cap)
    title = f"{titles.of_search(patterns, corpus)}, gzipped"
    report.compare("files", "gzip", title, ours, {"`gzip -dc` alone": alone})
    share = ours.seconds / alone.seconds
    met = ours.finished and alone.finished and share <= 1
    report.table(
        f"{packed.name}, with {TREE_PATTERNS:,} phrases",
        ["bloomgrep s", "its CPU s", "`gzip -dc` s", "ours / gzip's", "at most 1", "output"],
        [
            [
                seconds(ours),
                number(ours.cpu_seconds),
                seconds(alone),
                number(share),
                report.target(f"gzip: {number(share)} times the time of gzip -dc", met),
                report.check("gzip", ours, {"grep": grep}),
            ]
        ],
    )


def _tree(context: Context, report: Report) -> None:
    patterns, _ = _phrase_sample(context)
    tree = _unpacked_tree(context)
    files = [path for path in tree.rglob("*") if path.is_file()]
    if len(files) < FEWEST_FILES:
        raise BenchError(f"{tree} has only {len(files)} files")
    warm(*files)
    # ripgrep's order varies, so each program's counts are sorted, in a run that is not timed.
    in_order = ["bash", "-o", "pipefail", "-c", '"$@" | sort', "sorted"]
    search: Command = ["-aFc", "-f", patterns, tree]
    grep = best_of([*in_order, "grep", "-r", *search], NAIVE_LIMIT, 1)
    rows = []
    for threads in sorted({1, len(os.sched_getaffinity(0))}):
        name = f"tree with -j{threads}"
        program: Command = [*context.program, f"-j{threads}", "-r", *search]
        everything = ["--no-config", "--no-ignore", "--hidden", "--include-zero", f"-j{threads}"]
        peer: Command = [context.peers.ripgrep.command[0], *everything, *search]
        ours = _time(context, program)
        # Only the number of its lines is the same from run to run.
        ripgrep = _time(context, ["sh", "-c", '"$@" | wc -l', "counted", *peer])
        title = f"{titles.of_list(patterns)} in {len(files):,} files, `-r -j{threads}`"
        report.compare("files", name, title, ours, {"ripgrep": ripgrep})
        speedup = ripgrep.seconds / ours.seconds
        comparable = ours.finished and ripgrep.outcome != "failed"
        if ripgrep.finished and ripgrep.output != str(len(files)):
            report.wrong.append(f"{name}: ripgrep searched {ripgrep.output} of {len(files)} files")
        shown = ">" * (not ripgrep.finished) + number(speedup) if comparable else NOTHING
        met = comparable and speedup >= LEAST_SPEEDUP
        check = report.check(name, best_of([*in_order, *program], context.cap, 1), {"grep": grep})
        verdict = report.target(f"{name}: {shown} times as fast as ripgrep", met)
        rows.append([str(threads), seconds(ours), seconds(ripgrep), shown, verdict, check])
    size = sum(path.stat().st_size for path in files) / 1e6
    report.table(
        f"`-r` over {len(files):,} files ({size:.0f} MB), with {TREE_PATTERNS:,} phrases",
        ["threads", "bloomgrep s", "ripgrep s", "ratio", "at least 10", "output"],
        rows,
    )


def _time(context: Context, command: Command) -> Run:
    return best_of(command, context.cap, context.runs)


def _phrase_sample(context: Context) -> tuple[Path, Path]:
    """A random part of phrases-long, and that list's corpus."""
    phrases, corpus = context.files(WORKLOADS["phrases-long"])
    path = context.data / f"phrases-100k-{context.seed}.pat"
    if not path.exists():
        with phrases.open("rb") as file:
            sample = Random(context.seed).sample(list(file), TREE_PATTERNS)
        partial = path.with_suffix(".partial")
        partial.write_bytes(b"".join(sample))
        partial.rename(path)
    return path, corpus


def _unpacked_tree(context: Context) -> Path:
    """The package's files, with none left compressed, so that all programs search the same text."""
    tree, source = context.data / "tree", context.data / "sources" / TREE_PACKAGE
    if tree.exists():
        return tree
    progress(f"unpacking {TREE_PACKAGE}")
    partial = tree.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    for path in sorted(source.rglob("*")):
        if path.is_file() and not path.is_symlink():
            content, target = path.read_bytes(), partial / path.relative_to(source)
            if path.suffix == ".gz":
                content, target = gzip.decompress(content), target.with_suffix("")
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
    partial.rename(tree)
    return tree
