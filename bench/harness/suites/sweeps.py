"""Whether `auto` picks well, and time has no cliff, as one thing about a job changes."""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from random import Random

from ..context import Context, progress
from ..markdown import number
from ..measure import best_in_turns, warm
from ..report import Report, seconds
from ..workloads import WORKLOADS

STRATEGIES = ("auto", "resident", "feed-forward")
MOST_REGRET = 1.3
SIZES = [step * 10**power for power in range(8) for step in (1, 3)][:-1]
SHORTEST = [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64]
LONGEST = 64
PERCENTS = [0, 0.1, 1, 3, 10, 30, 100]
PATTERNS = 1_000_000
PRINTABLE = bytes(33 + byte % 94 for byte in range(256))

# A label, a list and a corpus. The files may be overwritten by the next point.
Points = Iterator[tuple[str, Path, Path]]
Sweep = Callable[[Context, Path], Points]


def _sizes(name: str) -> Sweep:
    """Ever longer beginnings of a workload's list."""

    def points(context: Context, folder: Path) -> Points:
        patterns, corpus = context.files(WORKLOADS[name])
        for size in SIZES:
            with patterns.open("rb") as source:
                lines = list(islice(source, size))
            if len(lines) == size:
                yield f"{size:,}", _write(folder / "list", lines), corpus

    return points


def _shortest(name: str, text: Callable[[Path, Random], bytes]) -> Sweep:
    """A million pieces of `text`, with lengths spread evenly from the shortest to 64."""

    def points(context: Context, folder: Path) -> Points:
        patterns, corpus = context.files(WORKLOADS[name])
        rng = Random(context.seed)
        source = text(patterns, rng)
        starts = rng.sample(range(len(source) - LONGEST), PATTERNS)
        for shortest in SHORTEST:
            lengths = rng.choices(range(shortest, LONGEST + 1), k=PATTERNS)
            pieces = zip(starts, lengths, strict=True)
            # White space at a pattern's end would get a warning.
            cut = (source[at : at + size].strip().ljust(size, b"_") for at, size in pieces)
            lines = [pattern + b"\n" for pattern in cut]
            yield str(shortest), _write(folder / "list", lines), corpus

    return points


def _matches(context: Context, folder: Path) -> Points:
    """Two million random lines, of which a share hold one of random-2m's patterns."""
    patterns, _ = context.files(WORKLOADS["random-2m"])
    planted, rng = patterns.read_bytes().splitlines(), Random(f"matches {context.seed}")
    plain = [rng.randbytes(118).translate(PRINTABLE) + b"\n" for _ in planted]
    for percent in PERCENTS:
        lines = plain.copy()
        for index in rng.sample(range(len(lines)), round(len(lines) * percent / 100)):
            pattern, at = rng.choice(planted), rng.randrange(100)
            lines[index] = lines[index][:at] + pattern + lines[index][at + len(pattern) :]
        yield f"{percent:g}%", patterns, _write(folder / "corpus", lines)


def _random_text(_: Path, rng: Random) -> bytes:
    return rng.randbytes(PATTERNS * LONGEST).translate(PRINTABLE)


def _joined_list(patterns: Path, _: Random) -> bytes:
    return patterns.read_bytes().replace(b"\n", b" ")


def _write(path: Path, lines: Sequence[bytes]) -> Path:
    path.write_bytes(b"".join(lines))
    return path


SWEEPS: dict[str, tuple[str, Sweep]] = {
    "size-random": ("patterns", _sizes("random-10m")),
    "size-phrases": ("patterns", _sizes("phrases-mixed")),
    "size-indicators": ("patterns", _sizes("indicators")),
    "size-dna": ("patterns", _sizes("dna-31")),
    "shortest-random": ("shortest", _shortest("random-10", _random_text)),
    "shortest-phrases": ("shortest", _shortest("phrases-mixed", _joined_list)),
    "matching-lines": ("planted in", _matches),
}
ROWS = list(SWEEPS)


def run(context: Context, rows: Sequence[str], report: Report) -> None:
    for name in rows:
        label, sweep = SWEEPS[name]
        with tempfile.TemporaryDirectory(dir=context.data) as folder:
            points = sweep(context, Path(folder))
            table = [_measure(context, name, *point, report) for point in points]
        header = [label, *STRATEGIES, "auto / best", f"at most {MOST_REGRET}", "lines"]
        report.table(f"Seconds as the job changes: {name}", header, table)


def _measure(
    context: Context, name: str, label: str, patterns: Path, corpus: Path, report: Report
) -> list[str]:
    warm(patterns, corpus)
    commands = [
        [*context.program, "-ac", f"--strategy={strategy}", "-f", patterns, corpus]
        for strategy in STRATEGIES
    ]
    auto, *forced = runs = best_in_turns(commands, context.cap, context.runs)
    point = f"{name} at {label}"
    progress(f"{point}: " + ", ".join(map(seconds, runs)))
    regret = auto.seconds / min(run.seconds for run in forced)
    verdict = report.target(f"{point}: auto takes {number(regret)} times", regret <= MOST_REGRET)
    check = report.check(point, auto, dict(zip(STRATEGIES[1:], forced, strict=True)))
    lines = auto.output if check.startswith("=") else check
    return [label, *map(seconds, runs), number(regret), verdict, lines]
