"""The filter library against fastbloom: batch queries at equal bits per member."""

import json
import math
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass

from .. import markdown
from ..context import Context
from ..markdown import NOTHING, number
from ..report import Report
from ..tools import BENCH, run_step

# Each row's bytes, and the bits per member tried there.
SIZES = {"filters-512k": (512 << 10, (8, 10, 16)), "filters-64m": (64 << 20, (10,))}
ROWS = list(SIZES)
LEAST_SPEEDUP = 1.5
# The blocked filter is faster, but errs more often at equal bits, so it cannot meet the target.
CONTENDER = "ClassicBloom"
PEER = "fastbloom"
# A rate is worse once it is higher by this many standard errors.
STANDARD_ERRORS = 3
MIXES = ["strangers", "half members", "members"]


@dataclass(frozen=True)
class Score:
    name: str
    strangers: int
    false_positives: int
    false_negatives: int
    nanoseconds: list[float]

    def errs_more_than(self, other: "Score") -> bool:
        error = math.sqrt(self.false_positives + other.false_positives)
        return self.false_positives - other.false_positives > STANDARD_ERRORS * error


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    target = context.data / "filters"
    build = ["cargo", "build", "--quiet", "--release", "--locked"]
    run_step([*build, "--manifest-path", BENCH / "filters/Cargo.toml", "--target-dir", target])
    shown = []
    for row in rows:
        size, densities = SIZES[row]
        table: list[list[str]] = []
        for density in densities:
            command = [target / "release/filter-race", size, density, context.seed]
            lines = subprocess.check_output(list(map(str, command)), text=True).splitlines()
            scores = [Score(**json.loads(line)) for line in lines]
            table += [[str(density), *cells] for cells in _rows(f"{row}/{density}", scores, report)]
        header = ["bits per member", "filter", "false positives", *MIXES]
        title = f"Filters of {size >> 10:,} KiB: ns a query (times as fast as {PEER})"
        report.table(title, [*header, f"at least {LEAST_SPEEDUP} on strangers"], table)
        shown += [[f"{size >> 10:,} KiB", *cells[:-1]] for cells in table]
    report.results.blocks["filters"] = markdown.table(["size", *header], shown)


def _rows(case: str, scores: list[Score], report: Report) -> list[list[str]]:
    report.wrong += [f"{case}: {each.name} lost members" for each in scores if each.false_negatives]
    peers = [score for score in scores if score.name.startswith(PEER)]
    best = [min(peer.nanoseconds[mix] for peer in peers) for mix in range(len(MIXES))]
    rows = [[PEER, _rate(peers[0]), *map(number, best), NOTHING]]
    for score in scores:
        if score in peers:
            continue
        ratios = [theirs / ours for theirs, ours in zip(best, score.nanoseconds, strict=True)]
        worse = score.errs_more_than(peers[0])
        verdict = "errs more" if worse else NOTHING
        if score.name == CONTENDER:
            name = f"{case}: {ratios[0]:.2f} times as fast as {PEER}" + ", but errs more" * worse
            verdict = report.target(name, ratios[0] >= LEAST_SPEEDUP and not worse)
        pairs = zip(score.nanoseconds, ratios, strict=True)
        times = [f"{number(ours)} ({ratio:.1f})" for ours, ratio in pairs]
        rows.append([score.name, _rate(score), *times, verdict])
    return rows


def _rate(score: Score) -> str:
    return f"{number(100 * score.false_positives / score.strangers)}%"
