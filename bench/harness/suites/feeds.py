"""Threat feeds beside the indicator boundary and matchy, and zip files beside ugrep."""

import ipaddress
import re
import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path
from random import Random

from .. import titles
from ..context import Context
from ..markdown import number
from ..measure import Command, Run, best_in_turns, run_once, timing, warm
from ..report import MEGABYTE, Report, megabytes, seconds
from ..tools import run_step
from ..workloads import WORKLOADS

ROWS = ["feed", "zip-tree", "zip-bomb"]
RANGES = 100_000
MOST_TIMES_BOUNDARY = 1.5
MOST_MEGABYTES = 100
LEAST_TIMES_MATCHY = 2
ZIP_FILES, MEMBERS = 200, 5


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    measures = {"feed": _feed, "zip-tree": _zip_tree, "zip-bomb": _zip_bomb}
    for row in rows:
        measures[row](context, report)


def _feed(context: Context, report: Report) -> None:
    patterns, corpus = context.files(WORKLOADS["indicators"])
    ranges, rng = context.data / f"ranges-{context.seed}.txt", Random(context.seed)
    prefixes = [22, 23, 26, 28, *[24] * 6]
    draws = ((rng.randrange(11 << 24, 224 << 24), rng.choice(prefixes)) for _ in range(RANGES))
    networks = [ipaddress.IPv4Network(draw, strict=False) for draw in draws]
    ranges.write_text("".join(f"{network}\n" for network in networks))

    matchy = context.peers.matchy
    both, database = ranges.with_suffix(".both"), ranges.with_suffix(".mxy")
    if not database.exists():
        both.write_bytes(patterns.read_bytes() + ranges.read_bytes())
        run_step([*matchy.command, "build", "--output", database, both])
    commands: list[Command] = [
        [*context.program, "-ac", "--indicators", "-f", patterns, "-f", ranges, corpus],
        [*context.program, "-ac", "--boundary=indicator", "-f", patterns, corpus],
        [*matchy.command, "match", "--threads=1", "--format=summary", database, corpus],
    ]
    ours, boundary, theirs = best_in_turns(commands, context.cap, context.runs)
    oracle = Run("finished", 0, 0, 0, str(_count_lines(patterns, networks, corpus)))
    title = f"{titles.of_list(patterns)} and {RANGES:,} ranges in {titles.of_corpus(corpus)}"
    report.compare("files", "feed", f"{title}, `--indicators`", ours, {"matchy": theirs})
    cost, lead = ours.seconds / boundary.seconds, theirs.seconds / ours.seconds
    is_small = ours.peak_bytes < MOST_MEGABYTES * MEGABYTE
    is_ahead = theirs.outcome != "failed" and lead >= LEAST_TIMES_MATCHY
    row = [
        *map(seconds, (ours, boundary, theirs)),
        f"{number(cost)}, {report.target('feed: time', cost <= MOST_TIMES_BOUNDARY)}",
        f"{number(lead)}, {report.target('feed: beside matchy', is_ahead)}",
        f"{megabytes(ours)}, {report.target('feed: memory', is_small)}",
        report.check("feed", ours, {"Python": oracle}),
    ]
    header = ["--indicators s", "--boundary s", f"matchy {matchy.version} s"]
    header += [f"ours / boundary, at most {MOST_TIMES_BOUNDARY}"]
    header += [f"matchy / ours, at least {LEAST_TIMES_MATCHY}", f"MB, under {MOST_MEGABYTES}"]
    report.table(f"A million indicators and {RANGES:,} ranges", [*header, "output"], [row])


def _count_lines(patterns: Path, networks: list[ipaddress.IPv4Network], corpus: Path) -> int:
    """For this log, whose names, addresses and hashes are all spelled plainly."""
    listed = set(patterns.read_bytes().splitlines())
    starts = {(int(own.network_address), 32 - own.prefixlen) for own in networks}
    widths = {width for _, width in starts}
    token = re.compile(rb"[\w-]+(?:\.[\w-]+)+|[0-9a-f]{32,}")

    def is_hit(found: bytes) -> bool:
        labels = found.split(b".")
        if len(labels) == 4 and all(map(bytes.isdigit, labels)):
            bits = int.from_bytes(bytes(map(int, labels)), "big")
            return found in listed or any((bits >> own << own, own) in starts for own in widths)
        return any(b".".join(labels[first:]) in listed for first in range(len(labels)))

    with corpus.open("rb") as file:
        return sum(any(map(is_hit, token.findall(line))) for line in file)


def _zip_tree(context: Context, report: Report) -> None:
    patterns, corpus = context.files(WORKLOADS["indicators"])
    tree = context.data / "zip-tree"
    if not tree.exists():
        partial = tree.with_suffix(".partial")
        shutil.rmtree(partial, ignore_errors=True)
        with corpus.open("rb") as log:
            size = corpus.stat().st_size // (ZIP_FILES * MEMBERS) + 1
            for index in range(ZIP_FILES):
                path = partial / f"{index % 10}/{index}.zip"
                path.parent.mkdir(parents=True, exist_ok=True)
                with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                    for member in range(MEMBERS):
                        archive.writestr(f"{member}.log", b"".join(log.readlines(size)))
        partial.rename(tree)
    warm(*tree.glob("*/*.zip"))
    ugrep, rows = context.peers.ugrep, []
    for count, threads in ((10, 1), (10, 2), (1_000, 2)):
        few = context.data / "zip-tree.pat"
        few.write_bytes(b"".join(patterns.read_bytes().splitlines(keepends=True)[:count]))
        commands: list[Command] = [
            [*context.program, f"-j{threads}", "--archives", "-rhFf", few, "-e", "T03:00:0", tree],
            [*ugrep.command, f"-J{threads}", "-z", "-rhFf", few, "-e", "T03:00:0", tree],
        ]
        # The order of files differs, so the lines are sorted.
        commands.append(["grep", "-Ff", few, "-e", "T03:00:0", corpus])
        ordered: list[Command] = [["sh", "-c", '"$@" | sort', "sh", *own] for own in commands]
        ours, theirs = best_in_turns(ordered[:2], context.cap, context.runs)
        oracle = run_once(ordered[2], context.cap)
        ratio, name = theirs.seconds / ours.seconds, f"zip-tree, {count} patterns, -j{threads}"
        title = f"{count:,} strings in {ZIP_FILES} zip files, `--archives -j{threads}`"
        report.compare(
            "files", name, title, timing(ours.seconds), {"ugrep": timing(theirs.seconds)}
        )
        cells = [f"{count:,}", str(threads), seconds(ours), seconds(theirs), number(ratio)]
        verdicts = [report.target(name, ratio >= 1), report.check(name, ours, {"grep": oracle})]
        rows.append([*cells, *verdicts])
    header = ["patterns", "threads", "s", f"ugrep {ugrep.version} s", "ratio", "at least 1"]
    report.table(f"The proxy log in {ZIP_FILES} zip files", [*header, "output"], rows)


def _zip_bomb(context: Context, report: Report) -> None:
    """Five levels of sixteen copies, over 16 MiB of line ends: 16 TiB in all."""
    bomb, content = context.data / "bomb.zip", b"\n" * (16 << 20)
    for _ in range(5):
        with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in range(16):
                archive.writestr(str(member), content)
        content = bomb.read_bytes()
    command: Command = [*context.program, "--archives", "--memory=64M", "-e", "needle", bomb]
    [ours] = best_in_turns([command], context.cap, context.runs)
    is_refused = "limit" in ours.error and ours.seconds < 1 and ours.peak_bytes <= 64 << 20
    row = [number(ours.seconds), number(ours.peak_bytes / MEGABYTE)]
    header = ["s", "MB", "refused within a second, under 64M"]
    report.table("A zip bomb", header, [[*row, report.target("zip-bomb", is_refused)]])
