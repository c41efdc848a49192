"""Columns beside DuckDB and Polars, decoding beside the plain search, and replacing."""

import csv
import json
import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path
from random import Random
from types import SimpleNamespace
from typing import TextIO

from .. import titles
from ..context import Context
from ..markdown import number
from ..measure import Command, Run, best_in_turns, warm
from ..report import MEGABYTE, Report, megabytes, seconds
from ..tools import BENCH
from ..workloads import WORKLOADS

ROWS = ["csv-column", "jsonl-column", "normalize", "replace"]
TABLE_BYTES, IDS = 10**9, 10**6
LEAST_TIMES_TABLES, MOST_MEGABYTES, MOST_TIMES_PLAIN, LEAST_TIMES_AUTOMATON = 3, 100, 2, 2
LISTS = ["phrases-long", "words-10k"]


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    measures = dict(zip(ROWS, [_csv_column, _jsonl_column, _normalize, _replace], strict=True))
    for row in rows:
        measures[row](context, report)


def _made(context: Context, name: str, write: Callable[[TextIO], object]) -> Path:
    path = context.data / f"{context.seed}-{name}"
    if not path.exists():
        with path.with_suffix(".partial").open("w", encoding="utf-8", newline="") as file:
            write(file)
        path.with_suffix(".partial").rename(path)
    warm(path)
    return path


def _english(context: Context) -> str:
    return context.files(WORKLOADS["words-10k"])[1].read_bytes().decode(errors="replace")


def _csv_column(context: Context, report: Report) -> None:
    """A tenth of the rows are listed. Most have a quoted cell, and some span lines."""
    rng, space = Random(context.seed), range(10**9, 10**9 + 70 * IDS, 7)

    def write(file: TextIO) -> None:
        text, lines = _english(context)[: 8 << 20], list[str]()
        writer = csv.writer(SimpleNamespace(write=lines.append))
        for _ in range(100_000):
            at, day = rng.randrange(len(text) - 100), rng.randint(10, 28)
            note = text[at : at + rng.randint(20, 90)]
            note = note if rng.random() < 0.05 else " ".join(note.split())
            writer.writerow([f"{at:x}@example.org", f"2026-03-{day}", at % 10**5 / 100, note])
        file.write("order,id,email,day,amount,note\r\n")
        order = 0
        while file.tell() < TABLE_BYTES:
            rows = zip(range(order, order + len(lines)), rng.choices(space, k=len(lines)), lines)
            file.write("".join(f"{own},{key},{rest}" for own, key, rest in rows))
            order += len(lines)

    table = _made(context, "orders.csv", write)
    listed = Random(context.seed).sample(space, IDS)
    ids = _made(context, "ids.txt", lambda file: file.writelines(f"{own}\n" for own in listed))
    driver = [*context.peers.python_peers.command, BENCH / "peers/tables.py"]
    commands: list[Command] = [[*context.program, "-cx", "--column=id", "-f", ids, table]]
    commands += [[*driver, name, ids, table] for name in ("duckdb", "polars")]
    ours, *peers = best_in_turns(commands, context.cap, context.runs)
    rivals = {name: run.timed_by("work seconds") for name, run in zip(["DuckDB", "Polars"], peers)}
    report.compare("records", "csv-column", f"{IDS:,} ids in 1 GB of CSV, `--column`", ours, rivals)
    times = [run.seconds for run in rivals.values()]
    lead, is_small = min(times) / ours.seconds, ours.peak_bytes < MOST_MEGABYTES * MEGABYTE
    row = [
        seconds(ours),
        *map(number, times),
        f"{number(lead)}, {report.target('csv-column: time', lead >= LEAST_TIMES_TABLES)}",
        f"{megabytes(ours)}, {report.target('csv-column: memory', is_small)}",
        report.check("csv-column", ours, rivals),
    ]
    header = ["s", "DuckDB s", "Polars s", f"ratio, at least {LEAST_TIMES_TABLES}"]
    header += [f"MB, under {MOST_MEGABYTES}", "output"]
    report.table("A million ids in a 1 GB table", header, [row])


def _jsonl_column(context: Context, report: Report) -> None:
    text = _english(context)
    documents = [text[at : at + 2000] for at in range(0, len(text), 2000)]
    lines = (json.dumps({"id": at, "text": own}) + "\n" for at, own in enumerate(documents))
    corpus = _made(context, "documents.jsonl", lambda file: file.writelines(lines))
    # No pattern holds a line end, so a document can be flattened into one line.
    flat = (own.replace("\n", "\1") + "\n" for own in documents)
    decoded = _made(context, "documents.txt", lambda file: file.writelines(flat))
    _beside_plain(context, report, "--column=text", corpus, decoded, lambda line: line)


def _normalize(context: Context, report: Report) -> None:
    def normal(text: str) -> str:
        return re.sub(r"[^\S\n]+", " ", unicodedata.normalize("NFKC", text))

    corpus = _made(context, "english.txt", lambda file: file.write(_english(context)))
    decoded = _made(context, "normal.txt", lambda file: file.write(normal(_english(context))))
    _beside_plain(context, report, "--normalize=nfkc,space", corpus, decoded, normal)


def _beside_plain(
    context: Context,
    report: Report,
    option: str,
    corpus: Path,
    decoded: Path,
    decode: Callable[[str], str],
) -> None:
    """The count is checked by a plain search of what Python decoded."""
    rows, count = [], [*context.program, "-Fac"]
    for name in LISTS:
        patterns, _ = context.files(WORKLOADS[name])
        rewritten = context.data / "decoded.pat"
        rewritten.write_text(decode(patterns.read_text("utf-8")), "utf-8")
        commands: list[Command] = [
            [*count, option, "-f", patterns, corpus],
            [*count, "-f", patterns, corpus],
            [*count, "-f", rewritten, decoded],
        ]
        ours, plain, oracle = best_in_turns(commands, context.cap, context.runs)
        cost, label = ours.seconds / plain.seconds, f"{option}, {name}"
        title = f"`{option}` with {titles.of_list(patterns)}"
        report.compare("options", label, title, ours, {"the plain search": plain})
        verdict = f"{number(cost)}, {report.target(label, cost <= MOST_TIMES_PLAIN)}"
        output = report.check(label, ours, {"decoded by Python": oracle})
        rows.append([name, seconds(ours), seconds(plain), verdict, output])
    header = ["list", "s", "plain s", f"ratio, at most {MOST_TIMES_PLAIN}", "output"]
    report.table(f"`{option}` on English", header, rows)


def _replace(context: Context, report: Report) -> None:
    peer, rows = context.peers.aho_corasick_replace, []
    for name in LISTS:
        listed, corpus = context.files(WORKLOADS[name])
        patterns = context.data / "replace.pat"
        patterns.write_bytes(b"".join(listed.read_bytes().splitlines(keepends=True)[:10_000]))
        commands: list[Command] = [
            [*context.program, "--replace=X", "-Ff", patterns, corpus],
            [*peer.command, patterns, corpus],
            ["env", "USE_DFA=1", *peer.command, patterns, corpus],
        ]
        ours, default, dfa = best_in_turns(commands, context.cap, context.runs)
        peers: dict[str, Run] = {"aho-corasick": default, "aho-corasick's DFA": dfa}
        lead, label = min(default.seconds, dfa.seconds) / ours.seconds, f"replace, {name}"
        verdict = f"{number(lead)}, {report.target(label, lead >= LEAST_TIMES_AUTOMATON)}"
        title = f"10,000 {titles.LISTS[name.partition('-')[0]]} in {titles.of_corpus(corpus)}"
        report.compare("records", label, f"{title}, `--replace`", ours, peers)
        times = map(seconds, (ours, default, dfa))
        rows.append([name, *times, verdict, report.check(label, ours, peers)])
    header = ["10,000 of", "s", f"aho-corasick {peer.version} s", "as a DFA s"]
    header += [f"ratio, at least {LEAST_TIMES_AUTOMATON}", "output"]
    report.table("Replacing", header, rows)
