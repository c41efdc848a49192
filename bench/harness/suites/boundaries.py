"""Boundaries must cost nothing: indicators against the plain search, a field against awk."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from random import Random

from .. import titles
from ..context import Context
from ..markdown import NOTHING, number
from ..measure import BenchError, Run, warm
from ..report import Report, megabytes, seconds
from ..tools import Peer
from ..workloads import WORKLOADS

ROWS = ["indicator", "field"]
LEAST_SPEEDUP = 5
IDS = 1_000_000
TABLE_ROWS = 10_000_000
# One id in this many is listed, so that share of the rows is selected.
LISTED_ONE_IN = 10
HASH_JOIN = "NR==FNR{a[$0];next} $1 in a"


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    measures = {"indicator": _indicator, "field": _field}
    for row in rows:
        measures[row](context, report)


def _indicator(context: Context, report: Report) -> None:
    patterns, corpus = context.files(WORKLOADS["indicators"])
    plain = context.bloomgrep(patterns, corpus)
    ours = context.bloomgrep(patterns, corpus, ["-c", "--boundary=indicator"])
    title = f"`--boundary indicator` with {titles.of_list(patterns)}"
    report.compare("options", "indicator", title, ours, {"no boundary": plain})
    ratio = ours.seconds / plain.seconds
    met = ours.finished and plain.finished and ratio <= 1
    oracle = Run("finished", 0, 0, 0, str(_count_indicator_lines(patterns, corpus)))
    row = [
        *(cell(each) for cell in (seconds, _cpu) for each in (ours, plain)),
        number(ratio),
        report.target(f"indicator: {ratio:.2f} times the plain search", met),
        report.check("indicator", ours, {"Python": oracle}),
    ]
    header = ["indicator s", "plain s", "indicator CPU s", "plain CPU s", "ratio", "at most 1"]
    report.table("`--boundary indicator`, on indicators", [*header, "output"], [row])


def _count_indicator_lines(patterns: Path, corpus: Path) -> int:
    """For patterns that are dotted names, a match is a name of the text, less some first labels."""
    name = re.compile(rb"[\w-]+(?:\.[A-Za-z0-9][\w-]*)*")
    address = re.compile(rb"\d{1,3}(?:\.\d{1,3}){3}")
    listed = set(patterns.read_bytes().splitlines())
    if not all(map(name.fullmatch, listed)):
        raise BenchError(f"{patterns} holds something other than dotted names")

    def is_hit(found: bytes) -> bool:
        label = b""
        while found:
            if found in listed and not (label[-1:].isdigit() and address.fullmatch(found)):
                return True
            label, _, found = found.partition(b".")
        return False

    count = 0
    with corpus.open("rb") as file:
        while lines := file.readlines(1 << 24):
            names = [name.findall(line) for line in lines]
            hits = set(filter(is_hit, set().union(*names)))
            count += sum(not hits.isdisjoint(each) for each in names)
    return count


def _field(context: Context, report: Report) -> None:
    ids, table = _table(context)
    ours = context.bloomgrep(ids, table, ["--field=1"])
    awks: dict[str, Run] = {}
    for awk in filter(shutil.which, ("mawk", "gawk")):
        banner = subprocess.run([awk, "-Wversion"], capture_output=True, text=True, check=False)
        peer = Peer(awk, banner.stdout.partition("\n")[0], [awk, "-F\t", HASH_JOIN])
        awks[awk] = context.peer(peer, ids, table, context.cap, context.cap)
    title = f"{IDS:,} ids in {TABLE_ROWS:,} rows of TSV, `--field 1`"
    report.compare("records", "field", title, ours, awks)
    check = report.check("field", ours, awks)
    rows = [["bloomgrep", seconds(ours), _cpu(ours), megabytes(ours), NOTHING, NOTHING, check]]
    for awk, theirs in awks.items():
        ratio = theirs.seconds / ours.seconds
        met = ours.finished and ratio >= LEAST_SPEEDUP
        verdict = report.target(f"field: {ratio:.1f} times as fast as {awk}", met)
        cells = [seconds(theirs), _cpu(theirs), megabytes(theirs), number(ratio), verdict]
        rows.append([awk, *cells, NOTHING])
    header = ["program", "s", "CPU s", "MB", "/ bloomgrep", f"at least {LEAST_SPEEDUP}", "output"]
    report.table(f"`--field 1`: {IDS:,} ids against {TABLE_ROWS:,} rows", header, rows)


def _table(context: Context) -> tuple[Path, Path]:
    """Ids that share a head, and a table whose first and third columns hold such ids."""
    ids, table = (context.data / f"join-{context.seed}.{suffix}" for suffix in ("pat", "tsv"))
    if not table.exists():
        rng, users = Random(context.seed), IDS * LISTED_ONE_IN
        ids.write_bytes(b"".join(b"user_%010d\n" % n for n in rng.sample(range(users), IDS)))
        row, draw = b"user_%010d\t%d\tuser_%010d\t%d.99\n", rng.random
        partial = table.with_suffix(".partial")
        with partial.open("wb") as file:
            file.writelines(
                row % (draw() * users, 1_700_000_000 + n, draw() * users, n % 977)
                for n in range(TABLE_ROWS)
            )
        partial.rename(table)
    warm(ids, table)
    return ids, table


def _cpu(run: Run) -> str:
    return number(run.cpu_seconds)
