"""The whole program beside GNU grep, with set-up time left out as the paper leaves it out."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from random import Random

from ..context import Context, progress
from ..measure import GNU_TIME, BenchError
from ..workloads import WORKLOADS

COLUMNS = [
    "our_MB/s",
    "grep_MB/s",
    "speed-up",
    "our_set-up_s",
    "grep_set-up_s",
    "our_MB",
    "grep_MB",
]
SIZES = {
    "random": ("random-2m", (1000, 10_000, 100_000, 500_000, 2_000_000)),
    "phrases": ("phrases-long", (1000, 10_000, 100_000, 1_000_000, 4_000_000)),
}
DNA_LENGTHS = (8, 10, 11, 12, 15, 20)
DNA_PATTERNS = 200_000
NAMES = [*SIZES, "dna"]
GREP_SCAN_SECONDS = 2
# More than a pipe holds, so that writing it ends only once grep has begun to read.
PIECE = 256 << 10
# Pieces come from all over the corpus, whose parts differ.
PIECE_STEP = 97


def measure(context: Context, name: str) -> str:
    """One experiment's table."""
    rows = [["length" if name == "dna" else "patterns", *COLUMNS]]
    _, corpus = context.files(WORKLOADS["dna-15" if name == "dna" else SIZES[name][0]])
    with tempfile.TemporaryDirectory(dir=context.data) as folder:
        patterns = Path(folder, "list")
        for key, content in _lists(context, name):
            patterns.write_bytes(content)
            figures = _compare(context, patterns, corpus, Path(folder))
            rows.append([str(key), *(f"{figure:.4g}" for figure in figures)])
            progress(f"{name}: {' '.join(rows[-1])}")
    return "".join("\t".join(row) + "\n" for row in rows)


def _lists(context: Context, name: str) -> Iterator[tuple[int, bytes]]:
    if name == "dna":
        rng = Random(context.seed)
        for length in DNA_LENGTHS:
            lines = (bytes(rng.choices(b"ACGT", k=length)) + b"\n" for _ in range(DNA_PATTERNS))
            yield length, b"".join(lines)
        return
    workload, sizes = SIZES[name]
    for size in sizes:
        with context.files(WORKLOADS[workload])[0].open("rb") as file:
            yield size, b"".join(islice(file, size))


def _compare(context: Context, patterns: Path, corpus: Path, folder: Path) -> list[float]:
    ours = context.bloomgrep(patterns, corpus, ("-c", "--stats"))
    if not ours.finished:
        raise BenchError(f"bloomgrep did not finish: {ours.error}")
    fed, usage = folder / "fed", folder / "usage"
    set_up, grep_speed, count = _feed_grep(patterns, corpus, fed, usage)
    if context.bloomgrep(patterns, fed).output != count:
        raise BenchError(f"the count differs from grep's {count}")
    speed = corpus.stat().st_size / 1e6 / ours.stats["scan seconds"]
    memory = [ours.peak_bytes / 1e6, int(usage.read_text()) * 1024 / 1e6]
    return [speed, grep_speed, speed / grep_speed, ours.stats["build seconds"], set_up, *memory]


def _feed_grep(patterns: Path, corpus: Path, fed: Path, usage: Path) -> tuple[float, float, str]:
    """grep's set-up seconds, its MB/s after that, and its count of the text saved in `fed`."""
    with corpus.open("rb") as file:
        pieces = list(iter(lambda: file.read(PIECE) + file.readline(), b""))
    pieces = [piece for first in range(PIECE_STEP) for piece in pieces[first::PIECE_STEP]]
    timed = [GNU_TIME, "-q", "-f", "%M", "-o", str(usage), "grep", "-aFc", "-f", str(patterns)]
    environment = {**os.environ, "LC_ALL": "C"}
    started = time.perf_counter()
    grep = subprocess.Popen(timed, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
    assert grep.stdin is not None
    grep.stdin.write(pieces[0])
    ready, sent = time.perf_counter(), 1
    while sent < len(pieces) and time.perf_counter() < ready + GREP_SCAN_SECONDS:
        grep.stdin.write(pieces[sent])
        sent += 1
    speed = sum(map(len, pieces[1:sent])) / 1e6 / (time.perf_counter() - ready)
    count, _ = grep.communicate()
    fed.write_bytes(b"".join(pieces[:sent]))
    return ready - started, speed, count.decode().strip()
