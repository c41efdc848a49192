"""Find the leftmost-longest matches of each line from Python: find_all.py LIST CORPUS.

Prints a row for each library: the job, its name, the count, and the nanoseconds for a line.
Polars gets the lines as one column; the others are called once for each. Building is left out,
except for Polars, which builds inside the call.
"""

import importlib
import sys
import time
from collections.abc import Callable
from pathlib import Path

TEXT_BYTES = 8_000_000
ROUNDS = 3


def main(list_path: str, corpus_path: str) -> None:
    bloomgrep, aho, polars = map(importlib.import_module, ["bloomgrep", "ahocorasick_rs", "polars"])
    patterns = Path(list_path).read_bytes().decode().split("\n")[:-1]
    with open(corpus_path, "rb") as corpus:
        lines = corpus.read(TEXT_BYTES).decode(errors="replace").split("\n")
    ours = bloomgrep.Matcher(patterns).find_all
    longest = aho.AhoCorasick(patterns, matchkind=aho.MatchKind.LeftmostLongest)
    theirs = longest.find_matches_as_indexes
    # Polars prefers the pattern that is listed first.
    column, by_length = polars.Series(lines), sorted(patterns, key=len, reverse=True)
    passes: dict[str, Callable[[], int]] = {
        "bloomgrep": lambda: sum(map(len, map(ours, lines))),
        "ahocorasick-rs": lambda: sum(map(len, map(theirs, lines))),
        "Polars": lambda: int(column.str.find_many(by_length, leftmost=True).list.len().sum()),
    }
    counts, bests = {}, dict.fromkeys(passes, float("inf"))
    for _ in range(ROUNDS):
        for name, run in passes.items():
            started = time.perf_counter()
            counts[name] = run()
            bests[name] = min(bests[name], time.perf_counter() - started)
    for name, count in counts.items():
        print(f"find_all\t{name}\t{count}\t{bests[name] * 1e9 / len(lines):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
